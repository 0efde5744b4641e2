using SleepBench.Recordings.Formats.Trackers;

namespace SleepBench.Tests.Recordings.Trackers;

internal sealed class ExportLimitTests : WithExports
{
    private static readonly string Apple = AppleExport(AppleRecord("Watch", "22:00", "22:10", "AsleepCore"));

    // The size of the only entry, in the archive's directory.
    private static void StateSize(string zip, int bytes)
    {
        byte[] archive = File.ReadAllBytes(zip);
        BitConverter.GetBytes(bytes).CopyTo(archive, archive.AsSpan().LastIndexOf("PK\u0001\u0002"u8) + 24);
        File.WriteAllBytes(zip, archive);
    }

    [TestCase(2_000_000_000, "unpacks to over 200 times")]
    [TestCase(50_000, "damaged")]
    public void AZip_ThatSwellsOrUnderstatesItsSize_IsRefused(int statedBytes, string saying)
    {
        string zip = Zip(("export.xml", Apple + new string(' ', 100_000)));
        StateSize(zip, statedBytes);
        Assert.That(Refusal(zip), Does.Contain(saying));
    }

    [Test]
    public void AnEntity_IsRefused() =>
        Assert.That(
            Refusal(Write("export.xml", Apple.Replace("]>", "<!ENTITY a \"&b;&b;\">]>", StringComparison.Ordinal))),
            Does.Contain("export.xml:8").And.Contain("entity")
        );

    [Test]
    public void AnExportCutShort_IsRefused()
    {
        Assert.That(Refusal(Write("export.xml", Apple[..^13])), Does.Contain("cut short"));
        Assert.That(Refusal(Write("sleep.json", FitbitSleep("2026-03-02T23:00 light 60")[..^3])), Does.Contain("cut short"));
    }

    [Test]
    public void RecordsAcrossTheEdgesOfTheBuffer_AreAllRead()
    {
        string padding = string.Concat(Enumerable.Repeat($"<Record type=\"other\" value=\"{new string('1', 970)}\"/>\n", 90));
        static string At(int minute) => Invariant($"{20 + (minute / 60)}:{minute % 60:00}");
        var records = Enumerable.Range(0, 100).Select(minute => padding + AppleRecord("Watch", At(minute), At(minute + 1), "AsleepCore"));
        Assert.That(Spell(Own(Write("export.xml", AppleExport([.. records]))).Hypnogram), Is.EqualTo("0-6000 light"));
    }

    [Test]
    public void AnErrorInAZip_NamesTheEntryAndLine() =>
        Assert.That(
            Refusal(Zip(("raw_bed_sleep-state.csv", "start,duration,value\n2026-03-02T23:00:00Z,\"[60,60]\",[1]\n"))),
            Does.Contain("download.zip/raw_bed_sleep-state.csv:2: found 2 durations and 1 value")
        );

    [Test]
    public void TwoPeoplesExports_AreNotMixed()
    {
        string zip = Zip(("ann/export.xml", Apple), ("bob/export.xml", Apple));
        Assert.That(new[] { Refusal(zip), Refusal(At("unpacked")) }, Is.All.Contains("'ann', 'bob'"));
        Assert.That(
            new[] { zip, At("unpacked"), At("unpacked/ann"), At("unpacked/ann/export.xml"), At("nothing") }.Select(
                TrackerFormats.Recognises
            ),
            Is.EqualTo(new[] { null, null, "apple-health", "apple-health", null })
        );
    }

    [Test]
    public void AFindingsFolder_StaysOne_WithAnExportInIt()
    {
        Write("found/export.xml", Apple);
        Write("found/epochs.csv", "start_s,stage\n0,rem\n");
        Assert.That(Spell(Own(At("found")).Hypnogram), Is.EqualTo("0-30 rem"));
    }

    [TestCase("{\n  \"status\": 401,\n  \"error\": \"x\"\n}")]
    [TestCase("[{\"status\":401,\"error\":\"x\"}]")]
    public void OtherJson_IsCalledJson(string text) =>
        Tool.Run("inspect", Write("reply.json", text)).IsRefused("found JSON with the keys 'status', 'error'", "Fitbit");
}
