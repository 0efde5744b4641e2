using System.Text.Json;
using System.Text.Json.Serialization;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>The <c>recording.json</c> of a signals or findings folder. Anyone may write one that holds only <c>start</c>.</summary>
internal sealed record FolderManifest
{
    public const string FileName = "recording.json";
    public const int CurrentVersion = 1;
    private const int MaxChars = 1 << 23;

    private ILookup<string?, ManifestEntry>? entries;

    public string? Tool { get; init; }

    public int? FormatVersion { get; init; }

    /// <summary>The wall-clock time of the first sample, when the folder holds one recording.</summary>
    public string? Start { get; init; }

    /// <summary>The side of the bed that the folder is about.</summary>
    public Side? Side { get; init; }

    /// <summary>Set by the simulator, so that its files are never reported as recorded.</summary>
    public Evidence? Evidence { get; init; }

    /// <summary>The same for findings that a detector made from the simulator's files.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Evidence? InputEvidence { get; init; }

    /// <summary>Where the content came from: a detector and its options, or a scenario and its seed.</summary>
    public object? Source { get; init; }

    public IReadOnlyList<ManifestEntry>? Recordings { get; init; }

    /// <summary>The files that SleepBench wrote here, which are the only ones that it will replace.</summary>
    public IReadOnlyList<string>? Files { get; init; }

    public static FolderManifest? Read(string folder)
    {
        string path = Path.Combine(folder, FileName);
        if (!File.Exists(path))
        {
            return null;
        }

        FolderManifest? manifest;
        try
        {
            manifest = JsonSerializer.Deserialize<FolderManifest>(
                InputFile.HeadText(path, (int)Math.Min(new FileInfo(path).Length, MaxChars)),
                Json.Options
            );
        }
        catch (JsonException error)
        {
            throw new InputException(
                path,
                (error.LineNumber ?? 0) + 1,
                $"found invalid JSON or a value of the wrong type at {error.Path}; expected an object such as {{\"start\": "
                    + "\"2026-03-02T22:30:00+01:00\"}"
            );
        }

        return manifest?.FormatVersion > CurrentVersion
            ? throw new InputException(
                path,
                Invariant($"found format version {manifest.FormatVersion}, expected {CurrentVersion} or lower; a newer SleepBench wrote it")
            )
            : manifest;
    }

    /// <summary>The manifest of a folder, or of the folder that holds a file, unless it lists its files and this is not one.</summary>
    public static FolderManifest? Describing(string path) =>
        Directory.Exists(path) ? Read(path)
        : Read(Path.GetDirectoryName(Path.GetFullPath(path))!) is { } beside && beside.Files?.Contains(Path.GetFileName(path)) != false
            ? beside
        : null;

    /// <summary>Null unless the simulator is known to be behind a file or folder.</summary>
    public static Evidence? EvidenceOf(string path) =>
        Describing(path) is { } manifest ? manifest.Evidence ?? manifest.InputEvidence : null;

    /// <summary>The name, clock and side of the one recording in a file, from the manifest beside it if there is one.</summary>
    public static (string Name, WallClock Clock, Side? Side) Identify(string path, string? otherwiseName)
    {
        var manifest = Describing(path);
        string name = manifest?.Recordings is [{ Name: { } only }] ? only : otherwiseName ?? FileNames.Stem(path);
        return (name, manifest?.ClockOf(name, path, _ => { }) ?? WallClock.Unknown, manifest?.Side);
    }

    public ManifestEntry? EntryOf(string recording) =>
        (entries ??= (Recordings ?? []).ToLookup(entry => entry?.Name))[recording].FirstOrDefault();

    /// <summary>The wall clock at second 0 of a recording in the table at <paramref name="path"/>; null if not stated.</summary>
    public WallClock? ClockOf(string recording, string path, Action<string> warn)
    {
        if ((EntryOf(recording)?.Start ?? Start) is not { } start)
        {
            if (Tool is null)
            {
                warn($"the {FileName} beside it has no 'start', so its seconds are taken to be on the other side's clock");
            }

            return null;
        }

        return (Timestamp.NeedsOrder(start) ? null : Timestamp.Parse(start, null))?.ToClock()
            ?? throw new InputException(
                path,
                $"the {FileName} beside it has the start {Words.Quote(start)}, expected a time such as 2026-03-02T22:30:00+01:00"
            );
    }
}

internal sealed record ManifestEntry(string Name, string? Start, IReadOnlyList<string> Notes)
{
    /// <summary>The types of event that the signals could not show.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    [System.Text.Json.Serialization.JsonPropertyName("untold")]
    public IReadOnlyList<BodyEventType>? UnreportedTypes { get; init; }

    /// <summary>See <see cref="BodyFindings.AlsoReportedTypes"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<BodyEventType>? AlsoTold { get; init; }
}
