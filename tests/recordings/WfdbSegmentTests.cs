using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings;

internal sealed class WfdbSegmentTests : WithPsgFiles
{
    // The values are those of a decoder of a few lines in Python. The headers' checksums hold too, or there would be a warning.
    [Test]
    public void TwoRealSegments_AreOneRecording()
    {
        var file = Open(Need.Data("pleth/041s.hea"));
        var samples = file.Signals!.Samples();
        Assert.That((file.Clock.Format(0), file.DurationS), Is.EqualTo(("1994-10-26T08:26:04", 16d)));
        Assert.That(samples.Select(channel => channel.Count), Is.EqualTo([8000, 8000, 8000, 2000, 2000, 2000, 2000]));
        Assert.That(
            new double[] { samples[3].Average(), samples[3][999], samples[3][1000] },
            Is.EqualTo([56.0626, 44.55, 44.25]).Within(1e-4)
        );
        Assert.That(samples[5].Average(), Is.EqualTo(-0.180448).Within(1e-6));
        Assert.That(Warnings, Is.Empty);
    }

    [TestCase("041s01.hea", "1994-10-26T08:26:04", 8)]
    [TestCase("041s01.dat", "1994-10-26T08:26:04", 8)]
    [TestCase("041s02.hea", "1994-10-26T08:26:12", 8)]
    [TestCase("041s02.dat", "1994-10-26T08:26:12", 8)]
    [TestCase("a103l.hea", null, 330)]
    [TestCase("a103l.mat", null, 330)]
    public void EachOtherPlethFile_OpensItsOwnRecord(string name, string? start, double durationS)
    {
        var summary = FileSummary.Of(Need.Data("pleth/" + name), Options);
        var pleth = summary.Channels.Single(channel => channel.Name == "PLETH");
        Assert.That((summary.Start, summary.DurationS, summary.Annotations), Is.EqualTo((start, durationS, 0L)));
        Assert.That(pleth.Samples, Is.EqualTo(start is null ? 82_500 : 1000));
        Assert.That(pleth.Mean, start is null ? Is.EqualTo(0.491697).Within(1e-6) : Is.Negative);
        Assert.That(Warnings, Is.Empty);
    }

    [Test]
    public void AVariableLayout_MatchesSignalsByLabel_AndLeavesGapsMissing()
    {
        const float None = float.NaN;
        Write("r_layout.hea", "r_layout 2 1 0\n~ 0 1 16 0 0 0 0 II\n~ 0 1 16 0 0 0 0 PLETH\n");
        Write("a.hea", "a 1 1 2\na.dat 16 1 16 0 0 0 0 II\n");
        Write("a.dat", [1, 0, 2, 0]);
        Write("b.hea", "b 2 1 1\nb.dat 16 1 16 0 0 0 0 PLETH\nb.dat 16 2 16 0 0 0 0 II\n");
        Write("b.dat", [7, 0, 6, 0]);
        var file = Open(Write("r.hea", "r/5 2 1 5 22:10:00 14/03/2780\nr_layout 0\na 2\n~ 1\nlost 1\nb 1\n"));
        Assert.That(file.Signals!.Samples(), Is.EqualTo(new[] { new[] { 1, 2, None, None, 3 }, [None, None, None, None, 7] }));
        Assert.That(file.Clock.Format(0), Is.EqualTo("2780-03-14T22:10:00"));
        Assert.That(Warnings, Has.Count.EqualTo(1).And.One.Contains("'lost'"));
    }
}
