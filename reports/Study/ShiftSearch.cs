using SleepBench.Recordings;

namespace SleepBench.Reports.Study;

/// <summary>
/// Slides findings along a reference, 30 s at a time: every step up to 20 minutes either way, and the steps around each quarter of an
/// hour up to 26 hours, where time zones and wrong dates lie.
/// </summary>
internal sealed class ShiftSearch
{
    public const string Stages = "stages";
    public const double MinFit = 0.3;
    private const double MinGain = 0.03;

    // Less than this would not show in the kappa that the advice quotes.
    private const double LeastGain = 0.01;
    private const double StepS = 30;
    private const int NearSteps = 40;
    private const int FarSteps = 26 * 120;
    private const int MaxSteps = 7 * 2880;
    private const int MinPairs = 20;

    private static readonly int[] Shifts =
    [
        .. Enumerable
            .Range(-FarSteps, (2 * FarSteps) + 1)
            .Where(shift => Math.Abs(shift) <= NearSteps || Math.Abs(Math.IEEERemainder(shift, 30)) <= 4)
            .OrderBy(Math.Abs),
    ];

    private readonly string basis;
    private readonly double[] truth;

    // The findings within reach of a shift, from the reference's step firstCall on.
    private readonly double[] call;
    private readonly int firstCall;
    private readonly (StageBits Truth, StageBits Call)? stages;

    private ShiftSearch(string basis, Interval extent, Func<double, double> truthAt, Interval callExtent, Func<double, double> callAt)
    {
        this.basis = basis;
        int steps = (int)Math.Min(MaxSteps, extent.DurationS / StepS);
        int StepOf(double timeS, int more) => (int)Math.Clamp(((timeS - extent.StartS) / StepS) + more, -FarSteps, steps + FarSteps);
        double[] Sampled(Func<double, double> at, int from, int to) =>
            [.. Enumerable.Range(from, to - from).Select(step => at(extent.StartS + ((step + 0.5) * StepS)))];
        firstCall = StepOf(callExtent.StartS, -2);
        (truth, call) = (Sampled(truthAt, 0, steps), Sampled(callAt, firstCall, StepOf(callExtent.EndS, 2)));
        stages = basis == Stages ? (new StageBits(truth), new StageBits(call)) : null;
    }

    /// <summary>The steps that both sides have, as the times stand.</summary>
    public int Pairs => Fit(0, new Range(0, truth.Length)).Pairs;

    public static ShiftSearch? ByStages(Findings reference, Findings predicted)
    {
        if (reference.Hypnogram is not { } truth || predicted.Hypnogram is not { } call)
        {
            return null;
        }

        int classes = Math.Min(truth.Classes ?? 2, call.Classes ?? 2);
        Func<double, double> At(Hypnogram hypnogram) =>
            timeS =>
                hypnogram.Within(new Interval(timeS, timeS + 1e-3)).FirstOrDefault().Stage.Fold(classes) is var stage and not Stage.Unscored
                    ? (int)stage
                    : double.NaN;
        return new ShiftSearch(Stages, truth.Extent, At(truth), call.Extent, At(call));
    }

    public static ShiftSearch? ByHeartRate(Findings reference, Findings predicted)
    {
        static Func<double, double> At(IReadOnlyList<VitalsRow> rows) =>
            timeS =>
                rows.Overlapping(new Interval(timeS, timeS + 1e-3), row => row.Time)
                    .Select(row => row.HeartRateBpm)
                    .FirstOrDefault(double.NaN);
        static Interval Extent(IReadOnlyList<VitalsRow> rows) => new(rows[0].StartS, rows[^1].Time.EndS);
        return reference.Body?.Vitals is [_, ..] truth && predicted.Body?.Vitals is [_, ..] call
            ? new ShiftSearch("heart-rate", Extent(truth), At(truth), Extent(call), At(call))
            : null;
    }

    public AlignmentAudit Describe(AlignmentAudit audit)
    {
        var whole = new Range(0, truth.Length);
        var fits = Shifts.Select(shift => (Shift: shift, Found: Fit(shift, whole))).Where(one => !double.IsNaN(one.Found.Value)).ToList();
        if (fits.Count == 0)
        {
            return audit;
        }

        // A shift that leaves little overlap can fit that little by chance.
        int maxPairs = fits.Max(one => one.Found.Pairs);
        double Score((int Shift, (double Value, int Pairs) Found) one) =>
            one.Found.Value * Math.Min(1, one.Found.Pairs / (0.8 * maxPairs));
        var near = fits.Where(one => Math.Abs(one.Shift) <= NearSteps).DefaultIfEmpty().MaxBy(Score);
        var far = fits.MaxBy(Score);
        bool isFar = Score(far) >= 0.35 && Score(far) - Score(near) >= 0.15 && far.Found.Pairs >= 6 * MinPairs;
        var best = isFar ? far : near;
        double standing = Fit(0, whole).Value;
        var (first, last) = (new Range(0, truth.Length / 3), new Range(2 * truth.Length / 3, truth.Length));
        int? Local(Range part) =>
            Enumerable
                .Range(best.Shift - 10, 21)
                .Where(shift => Math.Abs(shift) <= FarSteps)
                .OrderBy(shift => Math.Abs(shift - best.Shift))
                .MaxBy(shift => Fit(shift, part).Value)
                is var shift
            && Fit(shift, part).Value >= 0.5
                ? shift
                : null;
        var (early, late) = (Local(first), Local(last));
        return best.Found.Pairs == 0
            ? audit
            : audit with
            {
                Basis = basis,
                BestShiftS = best.Shift * StepS,
                Fit = double.IsNaN(standing) ? null : standing,
                BestFit = best.Found.Value,
                IsMisaligned = isFar || (best.Found.Value >= MinFit && FitsBetter(best.Shift, best.Found.Value, standing)),
                DriftSPerHour = (late - early) * 3600.0 / (2.0 * truth.Length / 3),
                IsDrifting =
                    early is { } from
                    && late is { } to
                    && Math.Abs(to - from) >= 2
                    && IsBetter(from, to, first)
                    && IsBetter(to, from, last),
            };
    }

    private static (double Value, int Pairs) Correlation(ReadOnlySpan<double> known, ReadOnlySpan<double> called)
    {
        (double N, double X, double Y, double Xx, double Yy, double Xy) sums = default;
        for (int step = 0; step < known.Length; step++)
        {
            var (x, y) = (known[step], called[step]);
            if (!double.IsNaN(x + y))
            {
                sums = (sums.N + 1, sums.X + x, sums.Y + y, sums.Xx + (x * x), sums.Yy + (y * y), sums.Xy + (x * y));
            }
        }

        double spread = Math.Sqrt(((sums.N * sums.Xx) - (sums.X * sums.X)) * ((sums.N * sums.Yy) - (sums.Y * sums.Y)));
        return (((sums.N * sums.Xy) - (sums.X * sums.Y)) / spread, (int)sums.N);
    }

    // A sign test cannot see a shift that mends nearly every epoch, since that is one long run.
    private bool FitsBetter(int shift, double fit, double standing)
    {
        bool gainsLittle = fit - standing < MinGain;
        bool helps = shift != 0 && !(fit - standing < (basis == Stages ? LeastGain : MinGain));
        return helps
            && (
                (!gainsLittle && 1 - fit < (1 - standing) / 2) || IsBetter(shift, 0, new Range(0, truth.Length)) || MeetsMoreChanges(shift)
            );
    }

    private double Called(int step, int shift) => step - shift - firstCall is var at && (uint)at < call.Length ? call[at] : double.NaN;

    /// <summary>Kappa of stages or the correlation of rates; NaN with too few pairs.</summary>
    private (double Value, int Pairs) Fit(int shift, Range part)
    {
        var (from, to) = (Math.Max(part.Start.Value, firstCall + shift), Math.Min(part.End.Value, firstCall + shift + call.Length));
        if (from >= to)
        {
            return (double.NaN, 0);
        }

        int calledFrom = from - shift - firstCall;
        var (value, pairs) = stages is var (known, called)
            ? known.Kappa(from, called, calledFrom, to - from)
            : Correlation(truth.AsSpan(from..to), call.AsSpan(calledFrom, to - from));
        return (pairs >= MinPairs && Math.Abs(value) <= 1.001 ? value : double.NaN, pairs);
    }

    /// <summary>
    /// Changes of stage that fall on the same epoch mark a shift more sharply than agreement does. The two counts are taken as Poisson.
    /// </summary>
    private bool MeetsMoreChanges(int shift)
    {
        int Met(int by) =>
            Enumerable
                .Range(1, truth.Length - 1)
                .Count(step =>
                    Math.Abs(truth[step] - truth[step - 1]) > 0
                    && Math.Abs(Called(step, by) - Called(step - 1, by)) > 0
                    && (truth[step] == Called(step, by) || truth[step - 1] == Called(step - 1, by))
                );
        var (moved, standing) = basis == Stages ? (Met(shift), Met(0)) : (0, 0);
        return moved - standing > 2 * Math.Sqrt(moved + standing);
    }

    /// <summary>
    /// A sign test on where one shift is right and the other wrong. Neighbouring epochs are mended or broken together, so each run of
    /// them is one observation, weighted by its length.
    /// </summary>
    private bool IsBetter(int shift, int than, Range part)
    {
        double Error(int step, int by) =>
            basis == Stages ? Math.Min(1, Math.Abs(truth[step] - Called(step, by))) : Math.Abs(truth[step] - Called(step, by));
        double total = 0;
        double squares = 0;
        double run = 0;
        for (int step = part.Start.Value; step <= part.End.Value; step++)
        {
            double gain =
                step < part.End.Value && Error(step, than) - Error(step, shift) is var difference && !double.IsNaN(difference)
                    ? difference
                    : 0;
            if (gain * run <= 0)
            {
                (total, squares, run) = (total + run, squares + (run * run), 0);
            }

            run += gain;
        }

        // Findings that become perfect need no more proof.
        return total > 2.5 * Math.Sqrt(squares) || (total > 0 && Fit(shift, part).Value > 0.9999);
    }
}
