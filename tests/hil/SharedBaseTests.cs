using SleepBench.Engine.Bed;
using SleepBench.Engine.Bed.Live;
using SleepBench.Hil.Base;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Hil;
using SleepBench.Simulator;

namespace SleepBench.Tests.Hil;

/// <summary>free-sleep's base, which has one position for two people.</summary>
internal sealed class SharedBaseTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private static SnoreMitigator Snoring(Mitigation mitigation, Func<int, bool> isOtherSideEmpty)
    {
        var mitigator = new SnoreMitigator(mitigation);
        for (int epoch = 0; epoch < 40; epoch++)
        {
            var time = new Interval(30 * epoch, 30 * (epoch + 1));
            mitigator.Follow(
                new LiveEpoch(time, time.EndS + 20, true, 60, 14, Posture.Supine, 6, 6) { IsOtherSideEmpty = isOtherSideEmpty(epoch) }
            );
        }

        return mitigator;
    }

    [TestCase(BaseApi.FreeSleep, false, false, 0)]
    [TestCase(BaseApi.FreeSleep, true, false, 3)]
    [TestCase(BaseApi.FreeSleep, false, true, 3)]
    [TestCase(BaseApi.Bedframe, false, false, 3)]
    public void BothSidesRise_OnlyIfTheOtherIsEmpty_OrTheUserAllowsIt(BaseApi api, bool isEmpty, bool isAllowed, int moves)
    {
        var mitigator = Snoring(new(new MitigationSettings { Api = api, MovePartner = isAllowed }, new Willing()), _ => isEmpty);
        Assert.That(mitigator.Moves, Has.Count.EqualTo(moves));
        Assert.That(mitigator.Failures, moves > 0 ? Is.Empty : Has.One.Contains("--move-partner"));
    }

    [Test]
    public void APartnerWhoPausesForAMinute_IsStillThere() =>
        Assert.That(
            Snoring(new(new MitigationSettings { Api = BaseApi.FreeSleep }, new Willing()), epoch => epoch % 5 < 2).Moves,
            Is.Empty
        );

    [Test]
    public void AResumedCapture_MovesNothingForOldSnores_AndGoesOnFromItsLastAngle()
    {
        var log = new MoveLog { LiveFromS = 600, Moves = { new Intervention(80, 10), new Intervention(260, 15) } };
        Snoring(new(new MitigationSettings(), new Willing()) { Log = log }, _ => true);
        Assert.That(log.Moves.Skip(2).Select(move => (move.StartS, move.AngleDeg)), Is.EqualTo(new[] { (680, 20) }));
    }

    [TestCase(0, true, null)]
    [TestCase(0, false, "position is unknown")]
    [TestCase(30, false, "position is unknown")]
    public async Task AFlatReading_IsBelievedOnlyIfTheBaseReportedIt(double headDeg, bool hasReported, string? failure)
    {
        using var mock = new MockBase(0, headDeg) { HasReported = hasReported };
        using var client = new BaseClient(mock.Address, BaseApi.FreeSleep, Patience);
        Assert.That(await client.MoveAsync(0, 10, Side.Left), failure is null ? Is.Null : Does.Contain(failure));
        Assert.That(mock.Moves, Has.Count.EqualTo(failure is null ? 1 : 0));
    }

    [Test]
    public async Task APartnersRaisedSide_ShowsAsAnAverage_AndIsLeftAlone()
    {
        using var mock = new MockBase(0, 0, Side.Left);
        using var partner = new BaseClient(mock.Address, BaseApi.Bedframe, Patience);
        using var client = new BaseClient(mock.Address, BaseApi.FreeSleep, Patience);
        Assert.That(await partner.MoveAsync(0, 20, Side.Right), Is.Null);
        Assert.That(await client.MoveAsync(0, 10, Side.Left), Does.Contain("10 degrees on average"));
        Assert.That(mock.Moves, Is.Empty);
    }

    [TestCase("", true)]
    [TestCase("partner: { schedule: in-bed }", false)]
    [TestCase("faults: [{ type: dropout, sensor: piezo, start: 0s, duration: 5m }]", false)]
    [Category("Slow")]
    public void TheOtherSide_IsEmptyOnlyIfItEchoesThisOne(string keys, bool isEmpty)
    {
        string yaml = $"name: bed\nduration: 5m\nsleeper: {{ schedule: in-bed }}\nsensors: [piezo]\nbed: {{ piezo_rate_hz: 100 }}\n{keys}";
        var night = new SimulatedRecording(Scenario.Parse(yaml).Plan, 1, "s001");
        List<bool> epochs = [];
        night.Play(new BedDetector { OnEpoch = epoch => epochs.Add(epoch.IsOtherSideEmpty) }.Start(night.Info), default);
        Assert.That(epochs, Has.Count.EqualTo(9));
        Assert.That(epochs.Count(empty => empty), isEmpty ? Is.AtLeast(6) : Is.Zero);
    }

    private sealed class Willing : IBedBase
    {
        public Task<string?> MoveAsync(double fromDeg, double toDeg, Side side) => Task.FromResult<string?>(null);
    }
}
