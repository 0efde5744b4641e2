using System.Text.Json;

namespace SleepBench.Recordings.Formats;

/// <summary>What the manifests of a file or folder say of each recording in it: whether it was simulated, and whose night it is.</summary>
internal sealed class RecordingOrigins
{
    private readonly Dictionary<string, (Evidence Evidence, string? Subject)> byName = [];
    private readonly HashSet<Evidence> kinds = [];

    public RecordingOrigins(string input, SensorUse use)
    {
        foreach (string[] files in SignalFiles.Find(input, use))
        {
            var manifest = FolderManifest.Describing(files[0]);
            var evidence = files.Min(FolderManifest.EvidenceOf) ?? Evidence.Recorded;
            string? subject =
                manifest is { Tool: Product.Name, Source: JsonElement { ValueKind: JsonValueKind.Object } source }
                && source.TryGetProperty("subject", out var named)
                && named.ValueKind == JsonValueKind.String
                    ? named.GetString()
                    : null;
            string folder = Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(files[0]))) ?? "";
            byName[manifest?.Recordings is [{ Name: { } only }] ? only : folder] = (evidence, subject);
            kinds.Add(evidence);
        }
    }

    /// <summary>Null if the input mixes kinds, and this recording cannot be traced to its folder.</summary>
    public Evidence? EvidenceOf(string recording) =>
        kinds.Count == 1 ? kinds.Single()
        : byName.TryGetValue(recording, out var origin) ? origin.Evidence
        : null;

    /// <summary>Null unless it is one of a simulated person's nights in the same bed.</summary>
    public string? SubjectOf(string recording) => byName.GetValueOrDefault(recording).Subject;
}
