using System.Diagnostics;
using System.Globalization;

namespace SleepBench.Scenarios.Outside;

/// <summary>What some processes hold now.</summary>
/// <param name="CpuS">With that of those that have ended.</param>
/// <param name="ResidentMb">Of them all.</param>
/// <param name="LargestPeakMb">The most that any one of them has had.</param>
internal readonly record struct TreeReading(double CpuS, double ResidentMb, double LargestPeakMb);

/// <summary>A process and, on Linux, all that descend from it or bear its mark. The fields are those of proc(5).</summary>
internal sealed class ProcessTree(int root, string mark)
{
    private const double TicksASecond = 100;
    private const double MbAKib = 1024 / 1e6;

    // Counted from the field after the command's name.
    private const int UserTicks = 11,
        StartTicks = 19;

    private static readonly TimeSpan SearchEvery = TimeSpan.FromMilliseconds(50);

    /// <summary>A number may be used again, but not with the same start.</summary>
    private readonly OrderedDictionary<int, string?> starts = new() { [root] = null };

    // A child that nobody collects adds its time to no parent's.
    private readonly Dictionary<int, double> ownCpuS = [];
    private double seenCpuS;
    private HashSet<int> searched = [];
    private long searchedAt;

    /// <summary>Null once they have all ended.</summary>
    public TreeReading? Read()
    {
        if (!OperatingSystem.IsLinux())
        {
            return OfTheRoot();
        }

        if (Stopwatch.GetElapsedTime(searchedAt) > SearchEvery)
        {
            HashSet<int> running = [.. Orphans.Running()];
            running.Except(searched).Order().Where(id => Orphans.Bears(id, mark)).ToList().ForEach(id => starts.TryAdd(id, null));
            (searched, searchedAt) = (running, Stopwatch.GetTimestamp());
        }

        // Parents come first, so a child that is collected meanwhile is missed once and never counted twice.
        TreeReading? sum = null;
        for (Queue<int> left = new(starts.Keys); left.TryDequeue(out int id);)
        {
            if (Of(id, left) is { } one)
            {
                var (cpuS, residentMb, peakMb) = sum ?? default;
                sum = new TreeReading(cpuS + one.CpuS, residentMb + one.ResidentMb, Math.Max(peakMb, one.LargestPeakMb));
            }
            else
            {
                starts.Remove(id);
                ownCpuS.Remove(id);
            }
        }

        return sum is { } all ? all with { CpuS = Math.Max(all.CpuS, seenCpuS) } : null;
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static double Mb(string[] status, string key) =>
        Array.Find(status, line => line.StartsWith(key, StringComparison.Ordinal)) is { } line ? MbAKib * Number(line[key.Length..^2]) : 0;

    private TreeReading? Of(int id, Queue<int> left)
    {
        string folder = Invariant($"/proc/{id}");
        try
        {
            string stat = File.ReadAllText($"{folder}/stat");
            string[] fields = stat[(stat.LastIndexOf(')') + 2)..].Split(' ');
            if ((starts[id] ??= fields[StartTicks]) != fields[StartTicks])
            {
                return null;
            }

            string[] status = File.ReadAllLines($"{folder}/status");
            foreach (
                int child in Directory.GetDirectories($"{folder}/task").SelectMany(ChildrenOf).Where(child => starts.TryAdd(child, null))
            )
            {
                left.Enqueue(child);
            }

            double ownS = fields.Skip(UserTicks).Take(2).Sum(Number) / TicksASecond;
            seenCpuS += ownS - ownCpuS.GetValueOrDefault(id);
            ownCpuS[id] = ownS;
            return new TreeReading(fields.Skip(UserTicks).Take(4).Sum(Number) / TicksASecond, Mb(status, "VmRSS:"), Mb(status, "VmHWM:"));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            return null;
        }
    }

    private static IEnumerable<int> ChildrenOf(string thread)
    {
        try
        {
            return File.ReadAllText($"{thread}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(id => (int)Number(id));
        }
        catch (IOException)
        {
            // The thread has ended.
            return [];
        }
    }

    private TreeReading? OfTheRoot()
    {
        try
        {
            using var process = Process.GetProcessById(root);
            return new TreeReading(process.TotalProcessorTime.TotalSeconds, process.WorkingSet64 / 1e6, process.PeakWorkingSet64 / 1e6);
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            return null;
        }
    }
}
