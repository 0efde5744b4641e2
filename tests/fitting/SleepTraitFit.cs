using MathNet.Numerics.LinearAlgebra;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Realism;
using SleepBench.Reports.Scoring;
using SleepBench.Scenarios;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Fitting;

/// <summary>
/// Fits <see cref="TraitSpread"/> by simulated moments (McFadden 1989). The moments are the shares of nights under each real quantile
/// of each hypnogram feature. Their slopes come from the traits that the simulated people drew, so one batch gives a whole Gauss-Newton
/// step. A prior pulls every number toward edition 1, since the cohorts are small.
/// </summary>
internal sealed class SleepTraitFit(string data)
{
    private const int Steps = 8;
    private const int NightsPerCohort = 2000;
    private const double PriorSdPerDecade = 0.12;
    private const double PriorSdOfSpread = 0.4;

    // Added to each moment's variance, since the simulator is not true and some moments nearly repeat others.
    private const double Misfit = 0.12;

    private static readonly double[] Shares = [0.1, 0.3, 0.5, 0.7, 0.9];
    private static readonly SleepTrait[] Traits = Enum.GetValues<SleepTrait>();

    private readonly Cohort[] cohorts =
    [
        new(RealHypnograms.Dreem(Path.Combine(data, "hypnograms"), "healthy").Part(setAside: false), Profile.HealthyAdult, null),
        new(RealHypnograms.Dreem(Path.Combine(data, "hypnograms"), "apnea").Part(setAside: false), Profile.Apnea, null),
        new(RealHypnograms.Boas(Path.Combine(data, "boas")).Part(setAside: false), Profile.HealthyAdult, Block.InBoas),
        new(RealHypnograms.Cgmh(Path.Combine(data, "cgmh")).Part(setAside: false), Profile.OlderAdult, Block.InCgmh),
    ];

    private Vector<double> fitted = Vector<double>.Build.Dense(Traits.Length * Enum.GetValues<Block>().Length);

    /// <summary>Each holds a number for every trait. Two cohorts have offsets of their own, as each laboratory scores in its way.</summary>
    private enum Block
    {
        Median,
        Sd,
        PerDecade,
        InApnea,
        SdInApnea,
        InBoas,
        InCgmh,
    }

    public IEnumerable<string> Lines()
    {
        var prior = Vector<double>.Build.Dense(fitted.Count, at =>
            Math.Pow(PriorSd((Block)(at / Traits.Length), Traits[at % Traits.Length]), -2)
        );
        for (int step = 0; step < Steps; step++)
        {
            var (curvature, slope) = (Matrix<double>.Build.DenseOfDiagonalVector(prior), -prior.PointwiseMultiply(fitted));
            foreach (var cohort in cohorts)
            {
                var (slopes, weights, gaps) = Moments(cohort, step);
                curvature += slopes.TransposeThisAndMultiply(weights * slopes);
                slope += slopes.TransposeThisAndMultiply(weights * gaps);
                Console.Error.Write(Invariant($"{gaps.L2Norm() / Math.Sqrt(gaps.Count):F3} "));
            }

            // Ever shorter steps average out the luck of each batch.
            fitted += curvature.Solve(slope) / Math.Max(1, (step - 3) / 2.0);
            Console.Error.WriteLine("are the cohorts' RMS gaps");
        }

        foreach (var (trait, one) in Traits.Select(trait => (trait, SpreadOf(trait))))
        {
            yield return Invariant($"[SleepTrait.{trait}] = new({one.Median:0.##}, {one.Sd:0.##}, {one.PerDecade:0.###}, ")
                + Invariant($"{one.InApnea:0.##}, {one.SdInApnea:0.##}),");
        }

        var clinic = SleeperOf(cohorts[^1]);
        yield return Invariant($"For realism/clinic: {clinic.SleepModel} {clinic.StageModel}");
    }

    private static int At(Block block, SleepTrait trait) => ((int)block * Traits.Length) + (int)trait;

    private static double StartingSd(SleepTrait trait) =>
        TraitSpread.FirstEditionSd(trait) is var sd and > 0 ? sd
        : trait is SleepTrait.Marginality or SleepTrait.RemBreaks or SleepTrait.RemWaking ? 0.5
        : 0.25;

    private static double PriorSd(Block block, SleepTrait trait) =>
        (block, trait) switch
        {
            // No key could carry these into a scenario.
            (Block.InBoas or Block.InCgmh, SleepTrait.Marginality or SleepTrait.RemWaking) => 1e-4,
            (Block.Sd or Block.SdInApnea, _) => PriorSdOfSpread,
            (Block.PerDecade, _) => PriorSdPerDecade * StartingSd(trait) / 0.45,
            (Block.InCgmh, _) => 2 * StartingSd(trait),
            _ => 1.2 * StartingSd(trait),
        };

    private TraitSpread SpreadOf(SleepTrait trait)
    {
        double Of(Block block) => fitted[At(block, trait)];
        double sd = StartingSd(trait) * Math.Exp(Of(Block.Sd));
        return new TraitSpread(Of(Block.Median), sd, Of(Block.PerDecade), Of(Block.InApnea), sd * Math.Exp(Of(Block.SdInApnea)));
    }

    private SleeperSettings SleeperOf(Cohort cohort)
    {
        double By(SleepTrait trait) => cohort.Offsets is { } own ? Math.Exp(fitted[At(own, trait)]) : 1;
        var (sleep, stages) = (new SleepCoefficients(), new StageCoefficients());
        return new SleeperSettings
        {
            Profile = cohort.Profile,
            Schedule = Schedule.InBed,
            Traits = Traits.ToDictionary(trait => trait, SpreadOf),
            Ahi = cohort.Offsets == Block.InCgmh ? 3 : null,
            BedExitsPerNight = cohort.Offsets == Block.InCgmh ? 0 : null,
            SleepModel = sleep with
            {
                AwakeningsPerHour = sleep.AwakeningsPerHour * By(SleepTrait.Fragmentation),
                OnsetsPerHour = sleep.OnsetsPerHour * By(SleepTrait.Sleepiness),
                ReturnsPerHour = sleep.ReturnsPerHour * By(SleepTrait.Returning) * Math.Sqrt(By(SleepTrait.Sleepiness)),
                ReturnDecay = sleep.ReturnDecay * By(SleepTrait.ReturnDecay),
                WakeMargin = sleep.WakeMargin * By(SleepTrait.EarlyWaking),
                Instability = sleep.Instability * By(SleepTrait.Instability),
            },
            StageModel = new StageCoefficients
            {
                NremMin = stages.NremMin * By(SleepTrait.Cycle),
                DescentMin = stages.DescentMin * By(SleepTrait.Descent),
                DeepMin = stages.DeepMin * By(SleepTrait.Deep),
                DeepDecline = stages.DeepDecline * By(SleepTrait.DeepDecline),
                DeepFlicker = Math.Min(0.9, stages.DeepFlicker * Math.Sqrt(By(SleepTrait.Flicker))),
                ArousalsPerHour = stages.ArousalsPerHour * By(SleepTrait.N1),
                RemMin = stages.RemMin * By(SleepTrait.Rem),
                RemGrowth = stages.RemGrowth * By(SleepTrait.RemGrowth),
                RemBreaksPerHour = stages.RemBreaksPerHour * By(SleepTrait.RemBreaks),
                FirstRemSkipped = stages.FirstRemSkipped * By(SleepTrait.RemSkipping),
            },
        };
    }

    private (Matrix<double> Slopes, Matrix<double> Weights, Vector<double> Gaps) Moments(Cohort cohort, long seed)
    {
        var plan = Scenario.Parse("name: fit\nedition: 2\nstart: 2026-03-02T22:45").Plan with { Sleeper = SleeperOf(cohort) };
        var nights = ParallelEnumerable
            .Range(0, NightsPerCohort)
            .AsOrdered()
            .Select(index =>
            {
                var (real, subject) = (cohort.Nights[index % cohort.Nights.Count], Invariant($"s{index}"));
                var hypnogram = real.Twin(plan, seed, subject);
                var world = new Simulator.Core.World(seed, subject, plan.Clock, plan.DurationS, plan.Edition);
                double ageYears = real.AgeYears ?? ProfileNorms.Of(cohort.Profile).AgeYears;
                return (Moments: cohort.MomentsOf(hypnogram, real.AgeYears), Score: ScoreOf(cohort, ageYears, world.Trait));
            })
            .ToList();
        var moments = Matrix<double>.Build.DenseOfRowArrays(nights.Select(night => night.Moments));
        var mean = moments.ColumnSums() / nights.Count;
        moments.MapIndexedInplace((_, column, value) => value - mean[column], Zeros.Include);
        var covariance =
            (moments.TransposeThisAndMultiply(moments) / nights.Count) + Matrix<double>.Build.DenseDiagonal(mean.Count, Misfit);
        var scores = Matrix<double>.Build.DenseOfRowArrays(nights.Select(night => night.Score));
        return (moments.TransposeThisAndMultiply(scores) / nights.Count, cohort.Weight * covariance.Inverse(), cohort.RealMoments - mean);
    }

    // The slope of the log density of one person's draws, in each fitted number.
    private double[] ScoreOf(Cohort cohort, double ageYears, Func<string, double> draw)
    {
        var score = new double[fitted.Count];
        bool isPatient = cohort.Profile == Profile.Apnea;
        foreach (var trait in Traits)
        {
            double z = draw(Words.Of(trait));
            double ofMedian = z / (isPatient ? SpreadOf(trait).SdInApnea : SpreadOf(trait).Sd);
            (score[At(Block.Median, trait)], score[At(Block.Sd, trait)]) = (ofMedian, (z * z) - 1);
            score[At(Block.PerDecade, trait)] = ofMedian * (ageYears - ProfileNorms.AdultYears) / 10;
            (score[At(Block.InApnea, trait)], score[At(Block.SdInApnea, trait)]) = isPatient ? (ofMedian, (z * z) - 1) : (0, 0);
            score[At(cohort.Offsets ?? Block.Median, trait)] = ofMedian;
        }

        return score;
    }

    private sealed record Cohort(List<ScoredNight> Nights, Profile Profile, Block? Offsets)
    {
        private const double AgeSdYears = 16;

        /// <summary>The people, with five scorings of a night counted as two.</summary>
        public double Weight => Nights.DistinctBy(night => night.Person).Sum(night => night.Scorings.Count > 1 ? 2 : 1);

        public Vector<double> RealMoments =>
            field ??= Nights
                .SelectMany(night => night.Scorings.Select(one => Vector<double>.Build.Dense(MomentsOf(one, night.AgeYears))))
                .Aggregate((sum, more) => sum + more) / Nights.Sum(night => night.Scorings.Count);

        private double[][] Edges { get; } =
        [
            .. Matrix<double>
                .Build.DenseOfRowArrays(Nights.SelectMany(night => night.Scorings).Select(FeaturesOf))
                .EnumerateColumns()
                .Select(values => Array.ConvertAll(Shares, share => Quantiles.Of(values, share))),
        ];

        private double? MeanAgeYears { get; } = Nights.Average(night => night.AgeYears);

        // Where ages are known, a night's place in each feature times its age is a moment too.
        public double[] MomentsOf(Hypnogram hypnogram, double? ageYears)
        {
            double[] under =
                [.. FeaturesOf(hypnogram).Zip(Edges).SelectMany(one => one.Second.Select(edge => one.First <= edge ? 1.0 : 0))];
            return (ageYears - MeanAgeYears) / AgeSdYears is { } older
                ? [.. under, .. under.Chunk(Shares.Length).Select(own => older * 2 * (own.Average() - 0.5))]
                : under;
        }

        // The layer has no N1.
        private static double[] FeaturesOf(Hypnogram hypnogram) =>
            [
                .. HypnogramFeatures.Of("", hypnogram).FirstOrDefault()?.Values ?? new double[HypnogramFeatures.Layer.Features.Length],
                hypnogram.Spans.Where(span => span.Stage == Stage.N1).Sum(span => span.Interval.DurationS) / hypnogram.Extent.DurationS,
            ];
    }
}
