using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>
/// Follows one heart from window to window. It keeps a template for each posture, and while the match is poor it also raises a rival,
/// which takes over once it has done better on windows that it was not learned from.
/// </summary>
internal sealed class TemplateTracker
{
    /// <summary>Learning from a window of pure noise gains about this much evidence.</summary>
    private const double LearningCost = 22;
    private const double TakeOverLead = 15;
    private const double SureEvidence = 20;
    private const int UnknownPostureSlot = 4;

    // More than any window of noise gains, so that a match on this side always outranks one from across the bed.
    private const double CrossTalkCost = 1000;

    // A match is in doubt under this share of its running evidence.
    private const double DoubtShare = 0.25;
    private const int MaxRivalWindows = 5;

    // Searching is costly, so each search that finds nothing better puts the next one further off, up to these many windows.
    private const int MaxWaitInDoubt = 12;
    private const int MaxWait = 60;
    private const int WaitPerFailedSearch = 4;
    private const int MaxFailedSearchesAfterTurn = 3;

    // A stored template counts as the mean of this many windows.
    private const int StoredWindows = 4;

    private readonly CardiacWindow window;
    private readonly TemplateMatcher matcher;
    private readonly TemplateLearner learner;
    private Track? active;
    private Track? rival;
    private Posture? posture;
    private int sinceSearch;
    private int failedSearches;

    public TemplateTracker(CardiacWindow window, BedDetector options)
    {
        this.window = window;
        matcher = new TemplateMatcher(window, options);
        learner = new TemplateLearner(window, matcher, options);
        foreach (var saved in options.Person?.Templates ?? [])
        {
            float[] shape = [.. saved.Shape.Select(value => (float)value)];
            Templates[Slot(saved.Posture)] = new BeatTemplate(shape, saved.PeakOffsetS, StoredWindows);
            active = new Track(Templates[Slot(saved.Posture)]!, new Rhythm(saved.PeriodS));
        }
    }

    /// <summary>The templates by posture, with one for an unknown posture last.</summary>
    public BeatTemplate?[] Templates { get; } = new BeatTemplate?[UnknownPostureSlot + 1];

    /// <summary>The shape in use, once it rests on more than noise could give. A shape is never changed, so it may be kept.</summary>
    public float[]? SettledShape => active?.Support > LearningCost ? active.Template.Shape : null;

    public List<SavedTemplate> Save() =>
        [
            .. Templates
                .Index()
                .Where(slot => slot.Item is not null)
                .Select(slot => new SavedTemplate(
                    slot.Index == UnknownPostureSlot ? null : (Posture)slot.Index,
                    Math.Round(active!.PeriodS, 3),
                    slot.Item!.PeakOffsetS,
                    [.. slot.Item.Shape.Select(value => Math.Round((double)value, 5))]
                )),
        ];

    public TrackedMatch? Next(Posture? newPosture, bool shifted, Func<double, double> logPrior)
    {
        Switch(newPosture, shifted);
        double Rank(Match match) => match.Evidence + logPrior(60 / match.Rhythm.PeriodS) - (match.IsCrossTalk ? CrossTalkCost : 0);
        var match = active?.Match(matcher);

        // When the rate doubles, every other beat still fits the old rhythm.
        if (
            match?.Evidence > SureEvidence
            && learner.AtFasterRate(match) is { } faster
            && matcher.WithoutRumble(faster) is var checkedFaster
            && checkedFaster.Evidence > match.Evidence + TakeOverLead
        )
        {
            (active, match) = (new Track(BeatTemplate.Of(checkedFaster, window), checkedFaster.Rhythm), checkedFaster);
        }

        bool doubtful = match is null || active!.Support < SureEvidence || Rank(match) < DoubtShare * active.Support;
        if (rival?.Match(matcher) is { } challenge)
        {
            rival.Lead += Rank(challenge) - Math.Max(0, match is null ? 0 : Rank(match));
            if (rival.Lead > TakeOverLead)
            {
                (active, match, rival) = (rival, challenge, null);
            }
            else if (rival.Lead < -TakeOverLead || ++rival.Age > MaxRivalWindows)
            {
                rival = null;
            }
            else
            {
                rival.Learn(challenge, matcher);
            }
        }

        double cost = 0;
        if (
            ++sinceSearch > (doubtful ? Math.Min(MaxWaitInDoubt, failedSearches) : Math.Min(MaxWait, WaitPerFailedSearch * failedSearches))
            && Search(Rank) is { } found
        )
        {
            double lead = Rank(found) - LearningCost - Math.Max(0, match is null ? 0 : Rank(match));
            var track = new Track(BeatTemplate.Of(found, window), found.Rhythm) { Lead = lead / 2 };
            if (lead > TakeOverLead || (active is null && !found.IsCrossTalk))
            {
                (active, match, cost, failedSearches) = (track, found, LearningCost, 0);
            }
            else if (lead > (doubtful ? -LearningCost : 0) && !(rival?.Lead > track.Lead))
            {
                rival = track;
            }
        }

        if (match is null)
        {
            return null;
        }

        var tracked = new TrackedMatch(match, active!.Template.PeakOffsetS, match.Evidence - cost);
        if (cost == 0)
        {
            active.Learn(match, matcher);
        }

        if (active.Support > LearningCost && !match.IsCrossTalk)
        {
            Templates[Slot(posture)] = active.Template;
        }

        return tracked;
    }

    private static int Slot(Posture? posture) => posture is { } known ? (int)known : UnknownPostureSlot;

    private Match? Search(Func<Match, double> rank)
    {
        sinceSearch = 0;
        failedSearches++;
        return learner.Learn(rank) is { } found ? matcher.WithoutRumble(found) : null;
    }

    private void Switch(Posture? newPosture, bool shifted)
    {
        if (newPosture != posture || shifted)
        {
            posture = newPosture;
            failedSearches = Math.Min(failedSearches, MaxFailedSearchesAfterTurn);
            sinceSearch = active?.Support < SureEvidence ? int.MaxValue / 2 : sinceSearch;
            active?.Restart(Templates[Slot(newPosture)]);
        }
    }

    private sealed class Track(BeatTemplate template, Rhythm rhythm)
    {
        // A match whose rhythm differs from the assumed one by more than these, in logarithms, is weighed again under its own.
        private const double SamePeriod = 0.04;
        private const double SameScatter = 0.15;
        private const double RematchShare = 0.8;

        // How fast it learns from a window: fully at this evidence, and never under this share unless the window was rumble.
        private const double FullTrustEvidence = 30;
        private const double UntrustedWeight = 0.3;
        private const double TrustedWeight = 0.7;
        private const double RecentShare = 0.7;
        private const int RhythmWindows = 6;
        private const int SupportWindows = 4;

        private Rhythm recent = rhythm;
        private Rhythm usual = rhythm;

        public BeatTemplate Template { get; private set; } = template;

        /// <summary>The running mean of its evidence.</summary>
        public double Support { get; private set; }

        public double PeriodS => usual.PeriodS;

        public double Lead { get; set; }

        public int Age { get; set; }

        public Match Match(TemplateMatcher matcher)
        {
            var assumed = usual with { PeriodS = recent.PeriodS };
            Rhythm Toward(Rhythm shown) =>
                Math.Abs(Math.Log(shown.PeriodS / recent.PeriodS)) < SamePeriod
                && Math.Abs(Math.Log(shown.Scatter / usual.Scatter)) < SameScatter
                    ? assumed
                    : usual.Toward(shown, RematchShare) with { PeriodS = shown.PeriodS };
            var settled = matcher.Match(Template.Shape, assumed, Toward);
            return matcher.WithoutRumble(Support > SureEvidence ? matcher.OrSweeping(settled, usual) : settled);
        }

        public void Learn(Match match, TemplateMatcher matcher)
        {
            double trust = Statistic.Ramp(match.Evidence, 0, FullTrustEvidence);
            double filled = match.ExpectedBeats * match.Rhythm.PeriodS * CardiacWindow.RateHz / CardiacWindow.Length;
            Template = Template.With(
                matcher.Estimate(match.Beats, match.Rhythm.PeriodS),
                match.IsDisturbed ? 0 : (UntrustedWeight + (TrustedWeight * trust)) * filled * filled
            );
            usual = usual.Toward(match.Rhythm, trust / Math.Min(RhythmWindows, Template.Windows));
            recent = usual.Toward(match.Rhythm, RecentShare * trust);
            Support += (match.Evidence - Support) / SupportWindows;
        }

        public void Restart(BeatTemplate? known) =>
            Template = known is null ? Template.Loosened() : known with { Windows = Math.Min(StoredWindows, known.Windows) };
    }
}

/// <summary>The match of one window, with evidence that allows for any learning from that same window.</summary>
internal sealed record TrackedMatch(Match Match, double PeakOffsetS, double Evidence);
