using CsCheck;
using MathNet.Numerics.Statistics;
using SleepBench.Engine.Learning;
using SleepBench.Engine.Wrist;
using SleepBench.Engine.Wrist.Learned;
using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Formats;
using SleepBench.Scenarios.Running;

namespace SleepBench.Tests.Engine;

/// <summary>Each quick way to a result, against the plain way.</summary>
internal sealed class QuickPathTests
{
    private static readonly Gen<float> Sizes = Gen.OneOf(Gen.Const(float.NaN), Gen.Int[0, 3].Select(n => n / 10f), Gen.Float[0, 2]);

    [Test]
    public void APercentileOfSizes_IsMathNets() =>
        Gen.Select(Sizes.Array[0, 60], Gen.Double[0.01, 0.99])
            .Always(
                (sizes, share) =>
                    Percentile
                        .OfSizes(sizes, share)
                        .Equals(ArrayStatistics.QuantileCustomInplace([.. sizes.Where(float.IsFinite)], share, QuantileDefinition.R7))
            );

    [Test]
    public void ABlocksMedian_IsThatOfItsValuesSorted() =>
        Gen.Int[-6, 6]
            .Array[1, 20]
            .Always(values => Blocks.Median([.. values]) == Statistic.Median(values.Select(value => (double)value)));

    [Test]
    public void TheRollingMedianInLanes_IsThatOfAStream() =>
        Gen.Select(Sizes.Array[100, 200], Gen.Int[0, 6])
            .Always(
                (values, radius) =>
                {
                    var window = new RollingMedian((2 * radius) + 1);
                    float After(float value)
                    {
                        window.Push(value);
                        return window.Median;
                    }

                    var streamed = values.Concat(Enumerable.Repeat(float.NaN, radius)).Select(After).ToList();
                    return RollingMedian.Centred(values, radius).SequenceEqual(streamed.Skip(radius));
                }
            );

    [Test]
    public void TheMeansEitherSide_AreTwoRollingMeans() =>
        Gen.Select(Sizes.Array[0, 40], Gen.Int[1, 50])
            .Always(
                (values, width) =>
                    Rolling.MeansEitherSide(values, width) is var (before, after)
                    && before.SequenceEqual(Rolling.Mean(values, -width, -1))
                    && after.SequenceEqual(Rolling.Mean(values, 0, width - 1))
            );

    [TestCase(0, 5, 4100)]
    [TestCase(99_990, 7, 9000)]
    [TestCase(5, 30_000, 10)]
    public void CountingRows_AreThoseWrittenOneByOne(long first, long step, int count)
    {
        static byte[] Written(Action<TableWriter> write)
        {
            using var bytes = new MemoryStream();
            using (var table = new TableWriter(bytes, "name", "start_s", "stage", "flag"))
            {
                write(table);
            }

            return bytes.ToArray();
        }

        byte[] singly = Written(table =>
        {
            for (int row = 0; row < count; row++)
            {
                table.Text("=Zoë, 1").Number(first + (row * step)).Text("wake").Text("").EndRow();
            }
        });
        Assert.That(Written(table => table.CountingRows("=Zoë, 1", first, step, count, "wake", "")).SequenceEqual(singly));
    }

    [Test]
    public void ItemsMadeAhead_KeepTheirOrder_AndTheirError()
    {
        List<int> seen = [];
        var items = Enumerable.Range(0, 5).Select(item => item < 3 ? item : throw new InputException("the fourth"));
        Assert.That(() => seen.AddRange(Workers.Ahead(items)), Throws.TypeOf<InputException>());
        Assert.That(seen, Is.EqualTo([0, 1, 2]));
    }

    [Test]
    [Category("Slow")]
    public void OurTrees_GiveOnnxRuntimesBits_WithGapsToo()
    {
        var day = new WristDay("2026-03-02T20:00Z").Awake(100).Missing(30).Asleep(200).Awake(47);
        var series = new WristSeries(5, day.Series().Info.Clock, [.. day.Enmo], [.. day.Anglez], null);
        var (model, table) = (Model.Shipped("wrist"), WristFeatures.Rows(series));
        int features = model.Card.Features.Count;
        var values = new float[table.Rows * features];
        new ModelInput(model.Card, table).Fill(values, 0);
        using var graph = new OnnxGraph(model.Onnx, "wrist");
        float[][] columns = [.. model.Card.Features.Select(name => table[name])];
        float[][] ours = TreeGraph.TryRead(model.Onnx, features, 3)!.Run(columns, table.Rows, 3);
        Assert.That(
            Enumerable.Range(0, table.Rows).SelectMany(row => ours.Select(column => column[row])),
            Is.EqualTo(graph.Run(values, [table.Rows, features], [table.Rows, 3]))
        );
    }

    [Test]
    [Category("Slow")]
    public void OurTrees_GiveOnnxRuntimesBits_ThroughASoftmax()
    {
        const int rows = 70;
        var (model, random) = (Model.Shipped("bed"), new RandomStream(1, "features"));
        int features = model.Card.Features.Count;
        float[] values = [.. Enumerable.Range(0, rows * features).Select(_ => random.Chance(0.1) ? float.NaN : (float)random.Gaussian())];
        float[][] columns = [.. Enumerable.Range(0, features).Select(at => values.Chunk(features).Select(row => row[at]).ToArray())];
        float[][] ours = TreeGraph.TryRead(model.Onnx, features, 4)!.Run(columns, rows, 4);
        using var graph = new OnnxGraph(model.Onnx, "bed");
        Assert.That(
            Enumerable.Range(0, rows).SelectMany(row => ours.Select(column => column[row])),
            Is.EqualTo(graph.Run(values, [rows, features], [rows, 4]))
        );
    }

    [Test]
    public void OtherGraphs_AreLeftToOnnxRuntime()
    {
        byte[] trees = File.ReadAllBytes(Path.Combine(Need.Root, "tests/stored/model-1/model.onnx"));
        Assert.That(TreeGraph.TryRead(trees, 65, 3), Is.Not.Null);
        Assert.That(TreeGraph.TryRead(trees, 1, 3), Is.Null);
        Assert.That(TreeGraph.TryRead(trees, 65, 1), Is.Null);
        Assert.That(TreeGraph.TryRead(trees[..^40], 65, 3), Is.Null);
        Assert.That(TreeGraph.TryRead(TinyOnnx.Linear(1, [1], "Sigmoid", -1, 1), 1, 1), Is.Null);
    }
}
