using SleepBench.Recordings.Storage;

namespace SleepBench.Reports;

/// <summary>A file that lies beside <c>results.json</c>, and says which one it belongs to.</summary>
internal interface ISideFile
{
    string ResultsSha256 { get; }
}

internal sealed record SideFile<T>(string Name, string Kind, int Version)
    where T : class, ISideFile
{
    /// <summary>Null if it is absent, or belongs to other results.</summary>
    /// <param name="results">The path of <c>results.json</c>.</param>
    /// <param name="sha256">Its digest.</param>
    public T? Beside(string results, string sha256) =>
        Path.Combine(Path.GetDirectoryName(results) ?? "", Name) is var path
        && IsOurs(path)
        && VersionedJson.Read<T>(path, Kind, Version, isStrict: true) is var found
        && found.ResultsSha256 == sha256
            ? found
            : null;

    /// <summary>Refuses a folder where someone else's file is in the way.</summary>
    public void Check(string folder)
    {
        using var trial = new StagedOutput();
        trial.Create(Path.Combine(folder, Name), IsOurs);
    }

    /// <summary>Without content, an earlier run's file goes.</summary>
    public void Write(StagedOutput output, string folder, T? content)
    {
        string path = Path.Combine(folder, Name);
        if (content is not null)
        {
            VersionedJson.Write(output.Create(path, IsOurs), Kind, Version, content);
        }
        else if (IsOurs(path))
        {
            output.DeleteOnCommit(path);
        }
    }

    private bool IsOurs(string path) => File.Exists(path) && VersionedJson.IsKind(path, Kind);
}
