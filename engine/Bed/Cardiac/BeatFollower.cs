using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Cardiac;

/// <summary>
/// Follows one heart from window to window. It keeps a template for each posture, and while the match is poor it also raises a rival,
/// which takes over once it has done better on windows that it was not learned from.
/// </summary>
internal sealed class BeatFollower
{
    /// <summary>Learning from a window of pure noise gains about this much evidence.</summary>
    private const double LearningCost = 22;
    private const double TakeOverLead = 15;
    private const double SureEvidence = 20;
    private const double ForeignRatio = 1.6;
    private const int Unknown = 4;

    private readonly CardiacWindow window;
    private readonly BeatMatcher matcher;
    private readonly TemplateLearner learner;
    private Track? active;
    private Track? rival;
    private Posture? posture;
    private int sinceSearch;
    private int fruitless;

    public BeatFollower(CardiacWindow window, BedDetector options)
    {
        this.window = window;
        matcher = new BeatMatcher(window, options);
        learner = new TemplateLearner(window, matcher, options);
        foreach (var saved in options.Person?.Templates ?? [])
        {
            Templates[Slot(saved.Posture)] = new BeatTemplate([.. saved.Shape], saved.PeakOffsetS, 4);
            active = new Track(Templates[Slot(saved.Posture)]!, new Rhythm(saved.PeriodS));
        }
    }

    /// <summary>The templates by posture, with one for an unknown posture last.</summary>
    public BeatTemplate?[] Templates { get; } = new BeatTemplate?[Unknown + 1];

    public List<SavedTemplate> Save() =>
        [
            .. Templates
                .Index()
                .Where(slot => slot.Item is not null)
                .Select(slot => new SavedTemplate(
                    slot.Index == Unknown ? null : (Posture)slot.Index,
                    Math.Round(active!.PeriodS, 3),
                    slot.Item!.PeakOffsetS,
                    [.. slot.Item.Shape.Select(value => Math.Round(value, 5))]
                )),
        ];

    public Followed? Next(Posture? lying, bool shifted, Func<double, double> logPrior)
    {
        Switch(lying, shifted);
        double Rank(Match match) => match.Evidence + logPrior(60 / match.Rhythm.PeriodS) - (IsForeign(match) ? 1000 : 0);
        var match = active?.Match(matcher);

        // When the rate doubles, every other beat still fits the old rhythm.
        if (
            match?.Evidence > SureEvidence
            && learner.AtTrueRate(match) is var faster
            && faster != match
            && matcher.BeyondATone(faster) is var checkedFaster
            && checkedFaster.Evidence > match.Evidence + TakeOverLead
        )
        {
            (active, match) = (new Track(BeatTemplate.Of(checkedFaster, window), checkedFaster.Rhythm), checkedFaster);
        }

        bool doubtful = match is null || active!.Support < SureEvidence || Rank(match) < 0.25 * active.Support;
        if (rival?.Match(matcher) is { } challenge)
        {
            rival.Lead += Rank(challenge) - Math.Max(0, match is null ? 0 : Rank(match));
            if (rival.Lead > TakeOverLead)
            {
                (active, match, rival) = (rival, challenge, null);
            }
            else if (rival.Lead < -TakeOverLead || ++rival.Age > 5)
            {
                rival = null;
            }
            else
            {
                rival.Learn(challenge, matcher);
            }
        }

        double cost = 0;
        if (++sinceSearch > (doubtful ? Math.Min(12, fruitless) : Math.Min(60, 4 * fruitless)) && Search(Rank) is { } found)
        {
            double lead = Rank(found) - LearningCost - Math.Max(0, match is null ? 0 : Rank(match));
            var track = new Track(BeatTemplate.Of(found, window), found.Rhythm) { Lead = lead / 2 };
            if (lead > TakeOverLead || (active is null && !IsForeign(found)))
            {
                (active, match, cost, fruitless) = (track, found, LearningCost, 0);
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

        var followed = new Followed(match, active!.Template.PeakOffsetS, match.Evidence - cost, IsForeign(match));
        if (cost == 0)
        {
            active.Learn(match, matcher);
        }

        if (active.Support > LearningCost && !followed.IsForeign)
        {
            Templates[Slot(posture)] = active.Template;
        }

        return followed;
    }

    private static int Slot(Posture? posture) => posture is { } known ? (int)known : Unknown;

    private Match? Search(Func<Match, double> rank)
    {
        sinceSearch = 0;
        fruitless++;
        return learner.Learn(rank) is { } found ? matcher.BeyondATone(found) : null;
    }

    private void Switch(Posture? lying, bool shifted)
    {
        if (lying != posture || shifted)
        {
            posture = lying;
            fruitless = Math.Min(fruitless, 3);
            sinceSearch = active?.Support < SureEvidence ? int.MaxValue / 2 : sinceSearch;
            active?.Restart(Templates[Slot(lying)]);
        }
    }

    // A beat that shows more strongly across the bed is the other sleeper's.
    private bool IsForeign(Match match) =>
        Vectors.Energy(BeatMatcher.Sum(window.Other, match.Hits, 0, 30))
        > ForeignRatio * ForeignRatio * Vectors.Energy(BeatMatcher.Sum(window.Own, match.Hits, 0, 30));

    private sealed class Track(BeatTemplate template, Rhythm rhythm)
    {
        private Rhythm recent = rhythm;
        private Rhythm usual = rhythm;

        public BeatTemplate Template { get; private set; } = template;

        /// <summary>The running mean of its evidence.</summary>
        public double Support { get; private set; }

        public double PeriodS => usual.PeriodS;

        public double Lead { get; set; }

        public int Age { get; set; }

        public Match Match(BeatMatcher matcher)
        {
            var first = matcher.Match(Template.Shape, usual with { PeriodS = recent.PeriodS });
            var settled =
                Math.Abs(Math.Log(first.Rhythm.PeriodS / recent.PeriodS)) < 0.04
                && Math.Abs(Math.Log(first.Rhythm.Scatter / usual.Scatter)) < 0.15
                    ? first
                    : matcher.Rematch(Template.Shape, usual.Toward(first.Rhythm, 0.8) with { PeriodS = first.Rhythm.PeriodS });
            return matcher.BeyondATone(Support > SureEvidence ? matcher.OrSwinging(settled, usual) : settled);
        }

        public void Learn(Match match, BeatMatcher matcher)
        {
            double trust = Statistic.Ramp(match.Evidence, 0, 30);
            double filled = match.Hits.Sum(hit => hit.Probability) * match.Rhythm.PeriodS * CardiacWindow.RateHz / CardiacWindow.Length;
            Template = Template.With(matcher.Estimate(match), match.IsDisturbed ? 0 : (0.3 + (0.7 * trust)) * filled * filled);
            usual = usual.Toward(match.Rhythm, trust / Math.Min(6, Template.Windows));
            recent = usual.Toward(match.Rhythm, 0.7 * trust);
            Support += (match.Evidence - Support) / 4;
        }

        public void Restart(BeatTemplate? known) =>
            Template = known is null ? Template.Loosened() : known with { Windows = Math.Min(4, known.Windows) };
    }
}

/// <summary>The match of one window, with evidence that allows for any learning from that same window.</summary>
internal sealed record Followed(Match Match, double PeakOffsetS, double Evidence, bool IsForeign);
