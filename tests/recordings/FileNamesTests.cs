using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings;

internal sealed class FileNamesTests
{
    [TestCase("s-001_é", "s-001_é")]
    [TestCase("../a", "%2E%2E%2Fa")]
    [TestCase("nul", "%6Eul")]
    [TestCase("COM1", "%43OM1")]
    [TestCase("control", "control")]
    [TestCase(" 14", "%2014")]
    [TestCase("\u2014", "%u2014")]
    public void ASafeName_IsPlainOnEveryPlatform_AndNoOtherNames(string name, string safe) =>
        Assert.That(FileNames.Safe(name), Is.EqualTo(safe));
}
