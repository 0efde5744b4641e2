using System.Runtime.CompilerServices;

namespace SleepBench.Tests.Support;

/// <summary>Compares text with the <c>.verified.txt</c> beside the test. Accept a change by renaming the <c>.received.txt</c>.</summary>
internal static class Snapshot
{
    public static async Task Match(string text, [CallerFilePath] string file = "")
    {
        var settings = new VerifyTests.VerifySettings();
        settings.DisableDiff();
        settings.DontScrubDateTimes();
        using var verifier = new VerifyTests.InnerVerifier(
            Path.GetDirectoryName(file)!,
            $"{Path.GetFileNameWithoutExtension(file)}.{TestContext.CurrentContext.Test.MethodName}",
            settings
        );
        await verifier.Verify(text);
    }
}
