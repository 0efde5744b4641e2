using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>Stages the files of a signals or findings folder, and lists them in its <c>recording.json</c>.</summary>
internal sealed class FolderWriter
{
    private readonly StagedOutput output;
    private readonly string folder;
    private readonly Evidence? simulatedAs;
    private readonly IReadOnlyList<string> earlierFiles;
    private readonly Stream manifestStream;
    private readonly List<string> files = [];
    private readonly List<ManifestEntry> recordings = [];

    public FolderWriter(StagedOutput output, string folder, Evidence? simulatedAs)
    {
        this.output = output;
        this.folder = folder;
        this.simulatedAs = simulatedAs;
        var earlier = FolderManifest.Read(folder);

        // A detector's findings must never replace simulated signals or truth, nor the reverse.
        bool ours = earlier?.Tool == Product.Name && (earlier.Evidence is not null) == (simulatedAs is not null);
        earlierFiles = ours ? earlier!.Files ?? [] : [];
        manifestStream = output.Create(Path.Combine(folder, FolderManifest.FileName), _ => ours);
    }

    public Stream Create(string name)
    {
        files.Add(name);
        return output.Create(Path.Combine(folder, name), _ => earlierFiles.Contains(name));
    }

    /// <summary>Lists a file of ours that is already in its place.</summary>
    public void Keep(string name) => files.Add(name);

    public void Describe(RecordingInfo recording, IReadOnlyList<string> notes, BodyFindings? body = null) =>
        recordings.Add(
            new ManifestEntry(recording.Name, recording.Clock.Format(0), notes)
            {
                UnreportedTypes = body?.UnreportedTypes is [_, ..] unreported ? unreported : null,
                AlsoTold = body?.AlsoReportedTypes is [_, ..] told ? told : null,
            }
        );

    public void Finish(object source, Side? side = null, Evidence? inputEvidence = null)
    {
        using (manifestStream)
        {
            Json.Write(
                manifestStream,
                new FolderManifest
                {
                    Tool = Product.Name,
                    FormatVersion = FolderManifest.CurrentVersion,
                    Start = recordings is [var only] ? only.Start : null,
                    Evidence = simulatedAs,
                    InputEvidence = inputEvidence,
                    Side = side,
                    Source = source,
                    Recordings = recordings,
                    Files = files,
                }
            );
        }

        // Listing the folder, not the manifest, keeps an edited manifest from reaching outside it.
        var outdated = earlierFiles.Except(files).ToHashSet();
        foreach (string path in Directory.GetFiles(folder).Where(path => outdated.Contains(Path.GetFileName(path))))
        {
            output.DeleteOnCommit(path);
        }
    }
}
