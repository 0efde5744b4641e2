namespace SleepBench.Recordings.Formats.Pod;

/// <summary>Consecutive records whose stamps never step by more than <see cref="PodTimeline.SlackS"/>.</summary>
internal sealed class ClockRun(long firstRecord, long stampS)
{
    public long FirstRecord => firstRecord;

    public long Records { get; private set; }

    /// <summary>From the earliest stamp to the end of the latest one's second.</summary>
    public (long FromS, long ToS) Stamps { get; private set; } = (stampS, stampS + 1);

    public (long FromS, long ToS)? PiezoStamps { get; private set; }

    /// <summary>What to add to a stamp to put it on the trusted clock.</summary>
    public long ShiftS { get; set; }

    public void Add(long stampS, bool isPiezo)
    {
        (long, long) Widened((long FromS, long ToS) span) => (Math.Min(span.FromS, stampS), Math.Max(span.ToS, stampS + 1));
        Records++;
        Stamps = Widened(Stamps);
        PiezoStamps = isPiezo ? Widened(PiezoStamps ?? (stampS, stampS + 1)) : PiezoStamps;
    }
}

/// <summary>
/// Puts records on one steady clock. A Pod's own starts near zero after a restart, and can jump either way. The longest run with a
/// believable date is trusted. Working outwards from it, a run keeps its stamps if they leave a believable gap, and is otherwise
/// laid against its neighbour.
/// </summary>
internal sealed class PodTimeline(string path)
{
    /// <summary>How far out of order records may come, as different sensors' do.</summary>
    public const int SlackS = 30;

    public const long LongestGapS = 86_400;

    private const int MaxRuns = 200_000;
    private const int RunsLookedAhead = 8;
    private const int GapsPerRecordedTime = 3;
    private const long Year2015S = 1_420_070_400;
    private const long Year2060S = 2_840_140_800;

    private readonly List<ClockRun> runs = [];
    private long gapsLeftS;

    public long Records { get; private set; }

    /// <summary>Second 0, on the trusted clock.</summary>
    public long StartS { get; private set; }

    public long DurationS { get; private set; }

    public bool HasDate { get; private set; }

    /// <summary>How many runs were moved, and how long they last in all.</summary>
    public (int Count, long DurationS) Moved { get; private set; }

    public static bool IsBelievable(double unixS) => unixS is >= Year2015S and < Year2060S;

    public void Add(long stampS, bool isPiezo)
    {
        if (runs.Count == 0 || Math.Abs(stampS - (runs[^1].Stamps.ToS - 1)) > SlackS)
        {
            runs.Add(
                runs.Count < MaxRuns
                    ? new ClockRun(Records, stampS)
                    : throw new InputException(path, Invariant($"found over {MaxRuns:N0} jumps of the clock, expected fewer"))
            );
        }

        runs[^1].Add(stampS, isPiezo);
        Records++;
    }

    /// <summary>Places the runs, once every record has been added.</summary>
    public void Settle()
    {
        var (trusted, run) = runs.Index().MaxBy(one => (IsBelievable(one.Item.Stamps.FromS), one.Item.Records));
        HasDate = IsBelievable(run.Stamps.FromS);
        gapsLeftS = LongestGapS + (GapsPerRecordedTime * runs.Sum(one => one.Stamps.ToS - one.Stamps.FromS));
        Place(runs[trusted..], direction: 1);
        Place([.. runs.Take(trusted + 1).Reverse()], direction: -1);
        StartS = runs.Min(one => one.Stamps.FromS + one.ShiftS);
        DurationS = runs.Max(one => one.Stamps.ToS + one.ShiftS) - StartS;
        var moved = runs.FindAll(one => one.ShiftS != 0);
        Moved = (moved.Count, moved.Sum(one => one.Stamps.ToS - one.Stamps.FromS));
    }

    /// <summary>The second of the recording for a record, given how many came before it.</summary>
    public long SecondOf(long record, long stampS) =>
        stampS + runs[Sorted.LastOrFirst(runs, run => run.FirstRecord <= record)].ShiftS - StartS;

    // Going back in time is the same work with every stamp negated.
    private void Place(List<ClockRun> outwards, int direction)
    {
        var spans = outwards.ConvertAll(run =>
            (run.PiezoStamps ?? run.Stamps) is var span && direction > 0 ? span : (FromS: -span.ToS, ToS: -span.FromS)
        );
        long reachedS = spans[0].ToS;
        long lastShiftS = 0;
        for (int index = 1; index < spans.Count; index++)
        {
            var (fromS, toS) = spans[index];

            // A step ahead is no gap if the clock soon comes back from it.
            bool ComesBack(long byS) =>
                spans
                    .Skip(index + 1)
                    .Take(RunsLookedAhead)
                    .Any(later => later.FromS + byS >= reachedS + (toS - fromS) - SlackS && later.FromS < toS - SlackS);
            bool Fits(long byS) =>
                fromS + byS - reachedS is var gapS && gapS >= -SlackS && gapS <= Math.Min(LongestGapS, gapsLeftS) && !ComesBack(byS);
            long shiftS =
                Fits(0) ? 0
                : Fits(lastShiftS) ? lastShiftS
                : reachedS - fromS;
            gapsLeftS -= Math.Max(0, fromS + shiftS - reachedS);
            outwards[index].ShiftS = direction * shiftS;

            // A stray stamp on a slow sensor's record must not push the piezo along.
            if (shiftS == 0 || shiftS == lastShiftS || outwards[index].PiezoStamps is not null || toS - fromS > 1)
            {
                (reachedS, lastShiftS) = (Math.Max(reachedS, toS + shiftS), shiftS);
            }
        }
    }
}
