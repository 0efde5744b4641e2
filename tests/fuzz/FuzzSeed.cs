namespace SleepBench.Tests.Fuzzing;

/// <summary>A sound file to start from, and what reads it.</summary>
/// <param name="Name">Its path in a folder of the test's own.</param>
/// <param name="Read">Given its path. It may refuse with an <see cref="InputException"/>, and do nothing else wrong.</param>
/// <param name="Parsers">The parsers outside recordings/Formats that it reaches.</param>
internal sealed record FuzzSeed(string Name, Action<string> Read, params Type[] Parsers)
{
    /// <summary>The folder of tests/ that is copied for it.</summary>
    public string From { get; init; } = "fuzz/seeds";

    /// <summary>Given its path, makes its bytes and any files beside it. By default it is among the copied files.</summary>
    public Func<string, byte[]> Make { get; init; } = File.ReadAllBytes;

    /// <summary>Packs damaged bytes or mends their checksums, so that the damage reaches what lies behind those.</summary>
    public Func<byte[], byte[]> Pack { get; init; } = bytes => bytes;

    /// <summary>What a case costs beside the usual one. It gets that many times fewer.</summary>
    public int Cost { get; init; } = 1;

    public override string ToString() => From == "fuzz/seeds" ? Name : $"{From}/{Name}";
}
