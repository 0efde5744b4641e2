using System.Net;
using System.Net.Sockets;
using System.Text;
using SleepBench.Engine.Bed.Live;
using SleepBench.Hil.Base;
using SleepBench.Reports;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Hil;

namespace SleepBench.Tests.Hil;

internal sealed class MitigationTests
{
    private sealed class Recorded(Func<Task<string?>> answer) : IBedBase
    {
        public List<double> AnglesDeg { get; } = [];

        public Task<string?> MoveAsync(double fromDeg, double toDeg, Side side)
        {
            AnglesDeg.Add(toDeg);
            return answer();
        }
    }

    private static (Recorded Base, SnoreMitigator Mitigator) Night(
        Func<double, bool> snoresAtDeg,
        Func<Task<string?>>? answer = null,
        Posture? posture = Posture.Supine,
        bool isAlive = true
    )
    {
        var bed = new Recorded(answer ?? (() => Task.FromResult<string?>(null)));
        var mitigator = new SnoreMitigator(new Mitigation(new MitigationSettings(), bed));
        for (int epoch = 0; epoch < 960; epoch++)
        {
            int snores = snoresAtDeg(mitigator.Moves.LastOrDefault()?.AngleDeg ?? 0) ? 6 : 0;
            mitigator.Follow(
                new LiveEpoch(new Interval(30 * epoch, 30 * (epoch + 1)), (30 * epoch) + 50, isAlive, 60, 14, posture, snores, snores)
            );
        }

        return (bed, mitigator);
    }

    [Test]
    public void SnoringThatNeverStops_RaisesTheBedToItsCap_ThreeMinutesApart() =>
        Assert.That(
            Night(_ => true).Mitigator.Moves.Select(move => (move.StartS, move.AngleDeg)),
            Is.EqualTo(new[] { (80, 10), (260, 15), (440, 20) })
        );

    [TestCase(3, new[] { 10, 5 })]
    [TestCase(8, new[] { 10, 5, 10 })]
    [TestCase(12, new[] { 10, 15 })]
    public void TheSmallestAngleThatWorks_IsFound_AndKept(double neededDeg, int[] anglesDeg) =>
        Assert.That(Night(angleDeg => angleDeg < neededDeg).Base.AnglesDeg, Is.EqualTo(anglesDeg));

    [TestCase(Posture.Left, true)]
    [TestCase(Posture.Prone, true)]
    [TestCase(null, true)]
    [TestCase(Posture.Supine, false)]
    public void NobodySupine_NoCall(Posture? posture, bool isAlive) =>
        Assert.That(Night(_ => true, null, posture, isAlive).Base.AnglesDeg, Is.Empty);

    [Test]
    public void ABaseThatFails_IsAskedThreeTimes_AndOneThatHangsOnce()
    {
        var (failing, mitigator) = Night(_ => true, () => Task.FromResult<string?>("refused"));
        Assert.That((failing.AnglesDeg.Count, mitigator.Moves.Count), Is.EqualTo((3, 0)));
        Assert.That(mitigator.Failures[^1], Is.EqualTo("the base did not move to 10 degrees at 1160 s: refused; it is not asked again"));
        Assert.That(Night(_ => true, () => new TaskCompletionSource<string?>().Task).Base.AnglesDeg, Has.Count.EqualTo(1));
    }

    [Test]
    public void AMove_IsAssessedByHand()
    {
        double[] snoresS = [.. Enumerable.Range(0, 50).Select(n => 500.0 + (10 * n)), 1010, 1040, 2000, 2004, 2008, 2012];
        BodyFindings Body(double supineUntilS) =>
            new(
                null,
                null,
                [new PostureSpan(new Interval(0, supineUntilS), new Pose(Posture.Supine, false))],
                [.. snoresS.Select(timeS => new BodyEvent(BodyEventType.Snore, new Interval(timeS, timeS + 1), "severe"))],
                null
            );
        var move = Intervention.Assess([new Intervention(1000, 10)], Body(3000), 3000)[0];
        Assert.That(
            (move.SnoresPerHourBefore, move.SnoresPerHourAfter, move.ResolvedAfterS, move.Recurred),
            Is.EqualTo((300, 12, 40, true))
        );
        Assert.That(Intervention.SmallestEffectiveDeg(Intervention.Assess([new Intervention(1000, 10)], Body(3000), 1900)), Is.EqualTo(10));
        Assert.That(Intervention.Assess([new Intervention(1000, 10)], Body(1050), 3000)[0].ResolvedAfterS, Is.Null);
    }

    [TestCase("200 OK", null)]
    [TestCase("500 Oops", "500")]
    [TestCase("307 Elsewhere\r\nLocation: /other", "307")]
    [TestCase(null, "no answer within")]
    public async Task TheCall_IsTheDocumentedOne_AndNeverThrows(string? status, string? failure)
    {
        using var server = new TcpListener(IPAddress.Loopback, 0);
        server.Start();
        using var client = new BaseClient(
            new Uri($"http://{server.LocalEndpoint}"),
            BaseApi.Bedframe,
            TimeSpan.FromSeconds(status is null ? 0.2 : 120)
        );
        var call = client.MoveAsync(0, 10, Side.Right);
        if (status is not null)
        {
            using var peer = await server.AcceptSocketAsync();
            var (request, buffer) = ("", new byte[1024]);
            while (!request.EndsWith('}'))
            {
                request += Encoding.UTF8.GetString(buffer, 0, await peer.ReceiveAsync(buffer));
            }

            await peer.SendAsync(Encoding.UTF8.GetBytes($"HTTP/1.1 {status}\r\nContent-Length: 0\r\n\r\n"));
            Assert.That(
                request,
                Does.StartWith("POST /bedframe/setangle ")
                    .And.EndWith("""{"FeedRate":50,"TorsoAngle":10,"SnoreMitigation":true,"IgnoreMovementSensor":false,"Side":"right"}""")
            );
        }

        Assert.That(await call, failure is null ? Is.Null : Does.Contain(failure));
    }

    [Test]
    public async Task FreeSleep_KeepsTheFeet_AndLeavesAHeadThatSomeoneElseRaised()
    {
        using var mock = new MockBase(0, 0);
        using var client = new BaseClient(mock.Address, BaseApi.FreeSleep, TimeSpan.FromMinutes(2));
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = mock.Address };
        async Task<HttpStatusCode> Post(string path, string json) => (await http.PostAsync(path, new StringContent(json))).StatusCode;
        await Post("/api/base-control/preset", """{"preset":"sleep"}""");
        Assert.That(await client.MoveAsync(0, 10, Side.Left), Is.Null);
        Assert.That(await http.GetStringAsync("/api/base-control"), Does.StartWith("""{"head":10,"feet":5,"isMoving":false"""));
        await Post("/api/base-control/preset", """{"preset":"relax"}""");
        Assert.That(await client.MoveAsync(10, 15, Side.Left), Does.Contain("someone else"));
        Assert.That(await client.MoveAsync(30, 31, Side.Left), Does.Contain("outside 0 to 30"));
        Assert.That(
            new[] { await Post("/api/base-control", """{"head":61,"feet":0}"""), await Post("/bedframe/setangle", "[") },
            Has.All.EqualTo(HttpStatusCode.BadRequest)
        );
        Assert.That(mock.Moves, Is.EqualTo(new[] { 1, 10, 30 }));
    }

    [Test]
    [Category("Slow")]
    public void ASnorer_SnoresLess_AndTheControlIsTheNightWithoutMitigation()
    {
        const string night =
            "name: snorer\nseed: 2\nduration: 1h\nsleeper: { schedule: in-bed, snoring: 1, posture: supine, turns_per_hour: 0, "
            + "relief_angle_deg: 5 }\nsensors: [piezo, imu]\ndetectors: [bed]\n";
        ScenarioResult Run(string keys) => ScenarioRunner.Run([Scenario.Parse(night + keys)]).Scenarios[0];
        var (with, without) = (Run("mitigation: {}").Mitigation.Single(), Run(""));
        Assert.That(with.SnoresWithout, Is.EqualTo(without.Detectors[0].Bed!.Events["snoring"].Reference));
        Assert.That(with.SnoresWith, Is.LessThan(0.7 * with.SnoresWithout));
        Assert.That((with.Moves[0].AngleDeg, with.FalseMoves, without.Mitigation.Count), Is.EqualTo((10, 0, 0)));
    }
}
