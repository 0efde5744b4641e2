using System.Text;

namespace SleepBench.Tests.Support;

/// <summary>
/// Two hours of a hand-made piezo with a spike in each, and a failed run of a detector that reads a spike as a heart rate of 120. It is too
/// long to fit a page whole. It is made once, for all the tests that only read it.
/// </summary>
internal static class SpikedNight
{
    public const int RateHz = 250;

    private const string Detector = """
        awk -F, -v gross=${3:-120} 'NR > 1 { row = int($1 / 30); if ($2 > 5) spiked[row] = 1 }
          END { print "start_s,heart_rate_bpm"; for (i = 0; i <= row; i++) print 30 * i "," (i in spiked ? gross : 60) }' \
          "$1/piezo.csv" > "$2/vitals.csv"
        """;

    private static readonly Lazy<string> Made = new(Make);

    public static string Run => Path.Combine(Folder, "out");

    public static string Folder => Made.Value;

    /// <summary>A beat a second, and spikes of 7 and 9 at 1,815 and 5,415 s.</summary>
    public static float Sample(long index) =>
        index == 1815 * RateHz ? 7
        : index == 5415 * RateHz ? 9
        : index % RateHz / 250f;

    public static void Remove()
    {
        if (Made.IsValueCreated)
        {
            Directory.Delete(Folder, recursive: true);
        }
    }

    private static string Make()
    {
        string folder = Directory.CreateTempSubdirectory("sleepbench-test-").FullName;
        void Write(string name, string text) => File.WriteAllText(Path.Combine(folder, name), text);
        var piezo = new StringBuilder("time_s,piezo\n");
        for (long index = 0; index < 7200 * RateHz; index++)
        {
            piezo.Append(Invariant($"{index / (double)RateHz},{Sample(index)}\n"));
        }

        Write("night.csv", piezo.ToString());
        Write("truth.csv", "start_s,heart_rate_bpm\n" + string.Concat(Enumerable.Range(0, 240).Select(row => $"{30 * row},60\n")));
        Write("detect.sh", Detector);
        Write(
            "s.yaml",
            """
            name: spiked
            recordings: [{ signals: night.csv, reference: truth.csv, subject: ann }]
            detectors: [{ name: mine, command: [sh, detect.sh, "{input}", "{output}"], format: csv }]
            gates: [{ metric: heart_rate.gross_per_hour, max: 0.5 }]
            """
        );
        var run = Tool.Run("run", Path.Combine(folder, "s.yaml"), "--out", Path.Combine(folder, "out"));
        Assert.That(run.Exit, Is.EqualTo(1), run.Error);
        return folder;
    }
}
