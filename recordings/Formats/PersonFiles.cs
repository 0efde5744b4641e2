using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>Reads a <c>person.json</c>.</summary>
internal static class PersonFiles
{
    public static PersonFile Read(string path) =>
        VersionedJson.Read<PersonFile>(path, PersonFile.Kind, PersonFile.Version) is var person && person.IsSound()
            ? person
            : throw new InputException(
                path,
                Invariant($"found a damaged entry, expected templates of {SavedTemplate.Length} samples and positive SDs")
            );
}
