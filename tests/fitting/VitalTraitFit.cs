using System.Globalization;
using System.Text.RegularExpressions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using SleepBench.Engine.Hrv;
using SleepBench.Engine.Learning;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Realism;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Realism;
using SleepBench.Simulator;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Fitting;

/// <summary>
/// Improves <see cref="VitalSpread.Fitted"/> by simulated moments, as <see cref="SleepTraitFit"/> does. A night's figures are the level
/// of each heart feature, and each label's effect on it. The moments are their ranks among the real nights, and the squares of those,
/// so that people differ as much as real ones do, and the slopes of a <see cref="Yardstick"/>. The prior is the table as it stands.
/// </summary>
internal sealed class VitalTraitFit(string data, int steps)
{
    private const double PriorSds = 0.6;
    private const double PriorSdOfSpread = 0.12;
    private const double Misfit = 2;
    private const int FewestEpochs = 10;
    private const string YardstickInputs = "^(?!irregular).*(_z|_z_mean4|_z_mean12|_mean5)$";

    // Brings the yardstick's slopes to a little over the size of the other moments.
    private const double YardstickScale = 40;

    // The slopes are noisy and change slowly, so each batch keeps this share of the earlier ones'.
    private const double SlopeMemory = 0.7;

    private static readonly VitalTrait[] Traits = Enum.GetValues<VitalTrait>();

    // For each trait, how far its median has moved in its first SDs. Then for each, the logarithm of the factor on its SD.
    private Vector<double> moved = Vector<double>.Build.Dense(2 * Traits.Length);

    public IEnumerable<string> Lines()
    {
        var clinic = Scenario.LoadOne("realism/clinic").Plan;
        var screening = Scenario.LoadOne("realism/screening").Plan;
        SimulationPlan Screened(double ahi) => screening with { Sleeper = screening.Sleeper with { Ahi = ahi, AhiSpread = 0.45 } };
        Cohort[] cohorts =
        [
            new(Outputs.Stages, Real("cgmh", "epochs", _ => clinic), Nights: 1200),
            new(Outputs.Apnea, Real("hugcdn", "minutes", person => Screened(person[0] == 'C' ? 2 : 50)), Nights: 500),
        ];
        var prior = Vector<double>.Build.Dense(moved.Count, at => Math.Pow(at < Traits.Length ? PriorSds : PriorSdOfSpread, -2));
        for (int step = 0; step < steps; step++)
        {
            var (curvature, slope) = (Matrix<double>.Build.DenseOfDiagonalVector(prior), -prior.PointwiseMultiply(moved));
            foreach (var cohort in cohorts)
            {
                var gaps = Measure(cohort, step);
                var weighted = cohort.Real.Count * cohort.Covariance!.Cholesky().Solve(cohort.Slopes!);
                curvature += weighted.TransposeThisAndMultiply(cohort.Slopes!);
                slope += weighted.TransposeThisAndMultiply(gaps);
                Console.Error.Write(Invariant($"{gaps.L2Norm() / Math.Sqrt(gaps.Count):F3} "));
            }

            moved += curvature.Solve(slope) / Math.Max(1, step - 2);
            Console.Error.WriteLine("are the cohorts' RMS gaps");
        }

        return Spreads().Select(one =>
            Invariant($"[VitalTrait.{one.Key}] = {(one.Value.IsFactor ? "Factor" : "Added")}({one.Value.Median:G3}, {one.Value.Sd:G2}),")
        );
    }

    private static Measured FiguresOf(IReadOnlyList<double> beatsS, Findings truth, string[] outputs)
    {
        var table = HeartFeatures.Of(new Tachogram(beatsS, (int)(beatsS[^1] / Tachogram.EpochS)));
        float[][] labels = Engine.Training.Labels.Of(truth, outputs, table.StepS, table.Rows);
        List<double> figures = [];
        foreach (string name in table.Names.Where(name => Regex.IsMatch(name, PredictionTask.OwnValue) && name != "irregular_share"))
        {
            float[] values = table[name];
            double[] Where(Func<int, bool> holds) =>
                [.. values.Where((value, row) => holds(row) && float.IsFinite(value)).Select(value => (double)value)];

            // The mean rate is the cohort's own matter.
            figures.Add(name == "log_rate" ? double.NaN : Where(_ => true).Mean());
            foreach (float[] label in labels)
            {
                var (inside, outside) = (Where(row => label[row] == 1), Where(row => label[row] == 0));
                bool isRare = Math.Min(inside.Length, outside.Length) < FewestEpochs;
                figures.Add(isRare ? double.NaN : Discriminator.AreaUnderCurve(inside, outside));
            }
        }

        int ClassOf(int row) => labels is [var only] ? (int)only[row] : Array.FindIndex(labels, label => label[row] == 1);
        var rows = Enumerable.Range(0, table.Rows).Where(row => !float.IsNaN(labels[0][row])).ToList();
        float[][] inputs = [.. table.Names.Where(name => Regex.IsMatch(name, YardstickInputs)).Select(name => table[name])];
        return new Measured(
            [.. figures],
            new LabelledNight(rows.ConvertAll(row => Array.ConvertAll(inputs, input => (double)input[row])), rows.ConvertAll(ClassOf))
        );
    }

    private static Findings LabelsIn(string path)
    {
        if (!path.EndsWith("minutes.csv", StringComparison.Ordinal))
        {
            return new Findings { Hypnogram = StageTable.Read(path, new ReadOptions())[0].Hypnogram };
        }

        var minutes = File.ReadLines(path)
            .Skip(1)
            .Select(line => line.Split(','))
            .ToDictionary(row => int.Parse(row[0], CultureInfo.InvariantCulture) / 60, row => (bool?)(row[1] == "1"));
        var all = Enumerable.Range(0, minutes.Keys.Max() + 1).Select(minutes.GetValueOrDefault);
        return new Findings { Body = new BodyFindings(null, null, null, null, [.. all]) };
    }

    private Dictionary<VitalTrait, VitalSpread> Spreads() =>
        Traits.ToDictionary(
            trait => trait,
            trait =>
            {
                var first = VitalSpread.Fitted[trait];
                return first with { Median = first.At(moved[(int)trait]), Sd = first.Sd * Math.Exp(moved[Traits.Length + (int)trait]) };
            }
        );

    private List<RealNight> Real(string cohort, string labels, Func<string, SimulationPlan> planOf)
    {
        string[] paths = Directory.GetFiles(Path.Combine(data, cohort), "*.beats.csv.gz");
        var thirds = CohortSplit.Thirds(paths.Select(FileNames.Record));
        return
        [
            .. from path in paths.Order(StringComparer.Ordinal)
               let person = FileNames.Record(path)
               where thirds[person] != 0
               let truth = LabelsIn(path.Replace("beats.csv.gz", labels + ".csv", StringComparison.Ordinal))
               select new RealNight(BeatTable.Read(path, new ReadOptions()).TimesS, truth, planOf(person)),
        ];
    }

    private Vector<double> Measure(Cohort cohort, long seed)
    {
        var spreads = Spreads();
        var real = Matrix<double>.Build.DenseOfRowArrays(cohort.Figures.Select(cohort.MomentsOf));
        var nights = ParallelEnumerable
            .Range(0, cohort.Nights)
            .AsOrdered()
            .Select(index =>
            {
                var (plan, subject) = (cohort.Real[index % cohort.Real.Count].Plan, Invariant($"s{index}"));
                plan = plan with { Edition = 2, Sensors = [], WithVitals = true, Sleeper = plan.Sleeper with { Vitals = spreads } };
                var night = new SimulatedRecording(plan, seed, subject, chunkS: 3000);
                night.Play(new Tee(), CancellationToken.None);
                var (truth, world) = (night.Truth(), new World(seed, subject, plan.Clock, plan.DurationS, plan.Edition));
                double[] draws = Array.ConvertAll(Traits, trait => world.Trait(Words.Of(trait)));
                double[] score = [.. draws.Select((z, at) => z / Math.Exp(moved[Traits.Length + at])), .. draws.Select(z => (z * z) - 1)];
                return (Moments: cohort.MomentsOf(FiguresOf(truth.Body!.BeatsS!, truth, cohort.Outputs)), Score: score);
            })
            .ToList();
        var moments = Matrix<double>.Build.DenseOfRowArrays(nights.Select(night => night.Moments));
        var mean = moments.ColumnSums() / nights.Count;
        moments.MapIndexedInplace((_, column, value) => value - mean[column], Zeros.Include);
        var scores = Matrix<double>.Build.DenseOfRowArrays(nights.Select(night => night.Score));
        var slopes = moments.TransposeThisAndMultiply(scores) / nights.Count;
        var covariance =
            (moments.TransposeThisAndMultiply(moments) / nights.Count) + Matrix<double>.Build.DenseDiagonal(mean.Count, Misfit);
        double memory = Math.Min(SlopeMemory, seed / (seed + 1.0));
        cohort.Slopes = (memory * (cohort.Slopes ?? slopes)) + ((1 - memory) * slopes);
        cohort.Covariance = (memory * (cohort.Covariance ?? covariance)) + ((1 - memory) * covariance);
        return (real.ColumnSums() / real.RowCount) - mean;
    }

    /// <summary>With the plan of simulated people like this one.</summary>
    private sealed record RealNight(IReadOnlyList<double> BeatsS, Findings Truth, SimulationPlan Plan);

    private sealed record Measured(double[] Figures, LabelledNight Epochs);

    private sealed record Cohort(string[] Outputs, List<RealNight> Real, int Nights)
    {
        public Measured[] Figures { get; } =
            [.. Real.AsParallel().AsOrdered().Select(night => FiguresOf(night.BeatsS, night.Truth, Outputs))];

        public Yardstick Yardstick => field ??= new Yardstick([.. Figures.Select(night => night.Epochs)], Math.Max(2, Outputs.Length));

        public Matrix<double>? Slopes { get; set; }

        public Matrix<double>? Covariance { get; set; }

        // Scaled to a variance of 1 among the real nights, and of 0.8 for the squares.
        public double[] MomentsOf(Measured night)
        {
            double ShareUnder(double value, int at) =>
                Figures.Count(real => real.Figures[at] < value) / (double)Figures.Count(real => !double.IsNaN(real.Figures[at]));
            double Rank(double value, int at) => double.IsNaN(value) ? double.NaN : Math.Sqrt(12) * (ShareUnder(value, at) - 0.5);
            double[] ranks = [.. night.Figures.Select(Rank)];
            return
            [
                .. ranks.Concat(ranks.Select(rank => (rank * rank) - 1)).Select(moment => double.IsNaN(moment) ? 0 : moment),
                .. Yardstick.Slopes(night.Epochs).Select(slope => YardstickScale * slope),
            ];
        }
    }
}
