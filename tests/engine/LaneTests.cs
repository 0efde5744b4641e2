using System.Runtime.Intrinsics;
using CsCheck;
using SleepBench.Engine;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Tests.Engine;

/// <summary>Work that is done side by side, in a vector or on a second core, against the same work done plainly.</summary>
internal sealed class LaneTests
{
    [Test]
    public void FourBiquads_GiveTheBitsOfEachAlone_AndAMaskedLaneSkipsItsSample() =>
        Gen.Select(Gen.Double[-5, 5], Gen.Bool)
            .Array[4]
            .Array[1, 40]
            .Always(steps =>
            {
                Biquad[] alone = [.. Enumerable.Range(1, 4).Select(cornerHz => Butterworth.FirstOrderLowPass(cornerHz, 50))];
                var together = new FourBiquads(alone);
                return steps.All(step =>
                {
                    var mask = Vector256.Create<long>([.. step.Select(one => one.Item2 ? -1L : 0)]).AsDouble();
                    var outputs = together.Next(Vector256.Create<double>([.. step.Select(one => one.Item1)]), mask);
                    return Enumerable.Range(0, 4).All(lane => !step[lane].Item2 || alone[lane].Next(step[lane].Item1) == outputs[lane]);
                });
            });

    [Test]
    public void ATick_IsTheMeanOfEachLanesKnownSamples_OnceEveryLaneHasThem()
    {
        var reducer = new TickReducer(rateHz: 2, tickS: 1);
        var (first, second) = (reducer.Connect(0), reducer.Connect(1));
        first([1, 3, float.NaN, 7, float.NaN, float.NaN]);
        Assert.That(reducer.Mean(0)[0], Is.NaN);
        second([10]);
        second([20, 30, 50, 60, 80]);
        Assert.That(Enumerable.Range(0, 3).Select(tick => reducer.Mean(tick)[0]), Is.EqualTo(new[] { 2, 7, double.NaN }));
        Assert.That(Enumerable.Range(0, 3).Select(tick => reducer.Mean(tick)[1]), Is.EqualTo(new double[] { 15, 40, 70 }));
    }

    [Test]
    public void ASplitTick_HasTheSlowPartAsItsMean_AndTheRestAsItsPower()
    {
        var reducer = new TickReducer(rateHz: 50, tickS: 1, lowPassHz: 1);
        reducer.Connect(0)([.. Enumerable.Range(0, 500).Select(sample => sample % 2 == 0 ? 7f : 3f)]);
        Assert.That(new[] { reducer.Mean(9)[0], reducer.Power(9)[0] }, Is.EqualTo(new double[] { 5, 4 }).Within(1e-9));
    }

    [Test]
    public void AHandoff_WorksOnEveryItemOnce_InOrder() =>
        Gen.Select(Gen.Int[1, 5], Gen.Int[0, 30])
            .Always(
                (batchSize, count) =>
                {
                    List<int> seen = [];
                    var handoff = new Handoff<Item>(item => seen.Add(item.Number), batchSize);
                    foreach (int number in Enumerable.Range(0, count))
                    {
                        handoff.Pass(item => item.Number = number);
                    }

                    handoff.Finish();
                    return seen.SequenceEqual(Enumerable.Range(0, count));
                }
            );

    [Test]
    public void AnErrorOnTheOtherThread_ReachesTheCaller()
    {
        var handoff = new Handoff<Item>(_ => throw new InvalidDataException(), batchSize: 2);
        handoff.Pass(_ => { });
        handoff.Pass(_ => { });
        Assert.Throws<InvalidDataException>(handoff.Finish);
    }

    private sealed class Item
    {
        public int Number { get; set; }
    }
}
