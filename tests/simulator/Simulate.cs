using System.Runtime.InteropServices;
using System.Security.Cryptography;
using SleepBench.Scenarios;
using SleepBench.Simulator;

namespace SleepBench.Tests.Simulator;

internal static class Simulate
{
    /// <summary>Holds the sleeper in calm, unmoving N2.</summary>
    public const string Calm =
        "turns_per_hour: 0, leg_movements_per_hour: 0, coughs_per_hour: 0, bed_exits_per_night: 0, movement_model: { intercept: -20 }";

    public const string InN2 = "{ at: 0s, event: stage, stage: n2, duration: 1d }";

    public static IEnumerable<string> SensorNames => SensorKind.All.Select(kind => kind.Name);

    public static string AllSensors => $"[{string.Join(", ", SensorNames)}]";

    public static SimulatedRecording Recording(string yaml, int seed = 1, double chunkS = 30, bool withVitals = false) =>
        new(Scenario.Parse("name: a\n" + yaml).Plan with { WithVitals = withVitals }, seed, "s001", chunkS);

    public static Findings TruthOf(string yaml, int seed = 1, bool withVitals = true)
    {
        var recording = Recording(yaml, seed, 3600, withVitals);
        recording.Play(new Tee(), CancellationToken.None);
        return recording.Truth();
    }

    public static Dictionary<string, List<float>> ByName(this SimulatedRecording recording) =>
        recording.Info.Channels.Select(channel => channel.Name).Zip(recording.Samples()).ToDictionary();

    public static string[] Bits(IEnumerable<List<float>> channels) =>
        [.. channels.Select(samples => Convert.ToHexString(SHA256.HashData(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(samples)))))];

    public static double Rms(this IEnumerable<double> values) => Math.Sqrt(values.Average(value => value * value));
}
