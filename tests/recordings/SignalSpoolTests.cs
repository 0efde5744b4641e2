using CsCheck;
using SleepBench.Recordings.Storage;

namespace SleepBench.Tests.Recordings;

internal sealed class SignalSpoolTests
{
    private static readonly RecordingInfo Info = new("x", WallClock.Unknown, [new("piezo", "a", 1000, ""), new("imu", "b", 1000, "")]);

    private static EpochSeries Counting(int length, int chunk) =>
        new(Info, [.. new[] { 1, -1 }.Select(sign => Enumerable.Range(0, length).Select(index => (float)(sign * index)).ToArray())], chunk);

    [Test]
    public void AnyRange_ComesBackAsItWasWritten() =>
        Gen.Select(Gen.Int[1, 70_000], Gen.Int[1, 40_000], Gen.Int[0, 70_000], Gen.Int[0, 70_000])
            .Always(
                one =>
                {
                    var (length, chunk, first, count) = one;
                    using var spool = new SignalSpool(Info);
                    Counting(length, chunk).Play(spool, default);
                    var cut = spool.Cut(new Interval(first / 1000.0, (first + count) / 1000.0), channel => channel.Name == "b");
                    return cut.Samples()
                        .Single()
                        .SequenceEqual(Enumerable.Range(0, length).Skip(first).Take(count).Select(at => (float)-at));
                },
                count: 40
            );

    [Test]
    public void TheChecksum_FollowsTheSamples_AndNotTheChunks()
    {
        static string Of(int length, int chunk)
        {
            var checksum = new SignalChecksum(Info);
            Counting(length, chunk).Play(checksum, default);
            return checksum.Text();
        }

        Assert.That(Of(1000, 7), Is.EqualTo(Of(1000, 1000)).And.Not.EqualTo(Of(999, 1000)));
    }
}
