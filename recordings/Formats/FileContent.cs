namespace SleepBench.Recordings.Formats;

/// <summary>Where a file's or a folder's findings are. Null is a part that it does not have.</summary>
internal sealed record FindingsParts(
    string? StagesFile = null,
    string? EventsFile = null,
    BodyFiles? Body = null,
    OpenedFile? Opened = null
);

/// <summary>What can be had from a file whose format is known.</summary>
internal abstract class FileContent(FileProbe probe) : IDisposable
{
    /// <summary>The name of its format if it is a sensor's file, such as a folder of signals holds; otherwise null.</summary>
    public virtual string? SignalFormat => null;

    protected FileProbe Probe => probe;

    /// <summary>The error for a file that has no signals.</summary>
    /// <param name="path">The file.</param>
    /// <param name="found">What it has instead; null to describe its columns.</param>
    public static InputException NoSignals(string path, string? found = null) =>
        new(
            path,
            $"found {found ?? Table.Describe(path)}; expected {WristReader.Expected}; time_s and a bed signal, spo2, ppg or ecg; "
                + "or time_s alone, for a list of beats"
        );

    /// <summary>Its recordings, as detectors take them.</summary>
    public virtual IEnumerable<ISignalSource> Signals() => throw NoSignals(probe.Path);

    public virtual FindingsParts Findings() => throw new InvalidOperationException("Its format is not one that may hold findings.");

    /// <summary>What <c>inspect</c> shows.</summary>
    public abstract FileSummary Summarise();

    public virtual void Dispose() { }
}
