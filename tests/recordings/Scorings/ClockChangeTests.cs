using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings.Scorings;

internal sealed class ClockChangeTests : WithScratch
{
    private const string Domino = "Start Time: 26.10.2025 01:59:00\nRate: 30 s\n\n";

    private static List<(double, double)> Rows(string path) =>
        [.. FileFormats.TryOpen(path, new ReadOptions())!.Annotations.Select(row => (row.StartS, row.DurationS)).Order()];

    [TestCase("01:59:00 01:59:30 03:00:00 03:00:30", 90)]
    [TestCase("02:59:15 02:59:45 02:00:15 02:00:45", 90)]
    [TestCase("01:59:00 01:59:30 02:00:00 02:00:30", 90)]
    [TestCase("01:29:00 01:29:30 02:30:00 02:30:30", 3690)]
    [TestCase("05:59:00 05:59:30 07:00:00 07:00:30", 3690)]
    public void OnlyAJumpOfAnHour_AtAWholeHourOfTheNight_IsAChangeOfTheClocks(string times, double lastS)
    {
        string Each(string row) => string.Concat(times.Split(' ').Select(time => row.Replace("@", time, StringComparison.Ordinal)));
        string remLogic = Write("a.txt", "Sleep Stage\tTime [hh:mm:ss]\tEvent\tDuration[s]\n" + Each("N2\t@\tSLEEP-S2\t30\n"));
        string domino = Write("b.txt", $"Signal ID: profil\nStart Time: 26.10.2025 {times[..8]}\nRate: 30 s\n\n" + Each("@,000; N2\n"));
        Assert.That(
            new[] { Rows(remLogic), Rows(domino) },
            Has.All.EqualTo(new[] { (0.0, 30.0), (30, 30), (lastS - 30, 30), (lastS, 30) })
        );
    }

    [Test]
    public void DominosEvents_FollowTheChangeThatItsProfileShows()
    {
        Write("night/profile.txt", $"Signal ID: profil\n{Domino}01:59:00,000; N2\n01:59:30,000; N2\n03:00:00,000; N2");
        Write("night/flow.txt", $"Signal ID: flow\n{Domino}01:59:55,000-03:00:07,000; 12;Hypopnea\n03:00:10,000-03:00:21,000; 11;Hypopnea");
        Assert.That(Rows(At("night")), Is.EqualTo([(0.0, 30.0), (30, 30), (55, 12), (60, 30), (70, 11)]));
    }
}
