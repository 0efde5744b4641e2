using System.Text;

namespace SleepBench.Tests.Support;

/// <summary>A fixture whose every test has a folder of its own.</summary>
internal abstract class WithScratch
{
    protected string Scratch { get; } = Directory.CreateTempSubdirectory("sleepbench-test-").FullName;

    [TearDown]
    public void RemoveScratch() => Directory.Delete(Scratch, recursive: true);

    protected string At(string name) => Path.Combine(Scratch, name);

    protected string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    protected string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(At(name))!);
        File.WriteAllBytes(At(name), bytes);
        return At(name);
    }
}
