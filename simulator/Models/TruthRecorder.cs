using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>
/// Writes down what the sleeper did. Beats, vitals, postures and events are kept only for time on the bed, where a sensor could know them.
/// </summary>
internal sealed class TruthRecorder
{
    private readonly Sleeper sleeper;
    private readonly bool apneasAreKnown;
    private readonly List<double> beatsS = [];
    private readonly List<Breath> breaths = [];
    private readonly List<PostureSpan> postures = [];
    private readonly List<BodyEvent> events = [];
    private readonly OxygenTruth oxygen = new();
    private int openExit = -1;

    public TruthRecorder(Sleeper sleeper, bool apneasAreKnown)
    {
        this.sleeper = sleeper;
        this.apneasAreKnown = apneasAreKnown;
        sleeper.Routine.PresenceChanged += OnPresence;
        sleeper.Body.Moved += OnMovement;
        sleeper.Airway.Paused += pause =>
            Add(
                pause.Kind == PauseKind.Hypopnea ? BodyEventType.Hypopnea : BodyEventType.Apnea,
                pause.Time,
                pause.Kind == PauseKind.Hypopnea ? "" : Words.Of(pause.Kind)
            );
        if (sleeper.Heart is not null)
        {
            sleeper.Heart.Beat += timeS => Keep(beatsS, timeS);
            sleeper.Breathing!.Breathed += breath => Keep(breaths, breath);
            sleeper.Snoring!.Snored += snore => Add(BodyEventType.Snore, snore.Time, "");
        }

        sleeper.Oxygen?.Measured += OnSaturation;
        sleeper.Arousals?.Roused += rousing =>
        {
            if (rousing.IsCortical)
            {
                Add(BodyEventType.Arousal, rousing.Time, "");
            }
        };
    }

    public IReadOnlyList<double> BeatsS => beatsS;

    private double EndS => sleeper.World.DurationS;

    public Findings Findings(Hypnogram hypnogram)
    {
        var beforeArrival = new BodyEvent(
            BodyEventType.BedExit,
            new Interval(0, postures.Count > 0 ? postures[0].Time.StartS : EndS),
            BodyEvent.SleptElsewhere
        );
        List<BodyEvent> all = [.. events.Prepend(beforeArrival).Where(IsLongEnough), .. oxygen.Desaturations];
        List<BodyEvent> ordered = [.. all.Concat(sleeper.Oxygen is null ? [] : ArousalsOwed(all)).OrderBy(one => one.Time.StartS)];
        var onBed = SleepPeriods.Join(postures.Select(span => span.Time), 0);
        return new Findings
        {
            Hypnogram = hypnogram,
            SleepEvents = SleepPeriods.EventsOf(hypnogram, sleeper.World.Clock),
            InBed = sleeper.Routine.Nights,
            Body = sleeper.Heart is null
                ? null
                : new BodyFindings(
                    beatsS,
                    VitalsDefinition.Rows(beatsS, breaths, onBed, EndS),
                    postures,
                    ordered,
                    apneasAreKnown ? VitalsDefinition.ApneaMinutes(ordered, onBed, EndS) : null
                )
                {
                    UnreportedTypes = apneasAreKnown ? [] : EventKind.Pauses.Types,
                    AlsoReportedTypes = sleeper.Oxygen is null ? [] : EventKind.LaterTypes,
                    Indices = oxygen.Indices,
                },
        };
    }

    // The AHI that was asked for is that of the AASM's recommended rule, so a hypopnea that leaves the oxygen alone ends in an arousal.
    private static IEnumerable<BodyEvent> ArousalsOwed(List<BodyEvent> all) =>
        HypopneaRule
            .Unconfirmed(all, HypopneaRule.ThreeOrArousal)
            .Select(one => new BodyEvent(BodyEventType.Arousal, new Interval(0, ArousalModel.ShortestS).Shift(one.Time.EndS), ""));

    private void OnSaturation(double saturation)
    {
        if (sleeper.Routine.IsOnTheBed)
        {
            oxygen.Add(sleeper.World.NowS, saturation);
        }
        else
        {
            oxygen.Interrupt();
        }
    }

    // Leaving the bed can cut a pause to less than its definition asks. Edition 1 kept those.
    private bool IsLongEnough(BodyEvent one) =>
        one.Type is BodyEventType.Apnea or BodyEventType.Hypopnea && sleeper.World.Edition != Editions.First
            ? one.Time.DurationS >= AirwayModel.ShortestS - Hypnogram.ToleranceS
            : one.Time.DurationS > 0;

    private void Keep<T>(List<T> list, T item)
    {
        if (sleeper.Routine.IsOnTheBed)
        {
            list.Add(item);
        }
    }

    private void Add(BodyEventType type, Interval time, string kind) =>
        Keep(events, new BodyEvent(type, time with { EndS = Math.Min(time.EndS, EndS) }, kind));

    private void OnMovement(Movement movement)
    {
        if (movement.Kind is MovementKind.Transfer or MovementKind.Activity || !sleeper.Routine.IsOnTheBed)
        {
            return;
        }

        bool shifts = movement.Pose != postures[^1].Pose;
        Add(shifts ? BodyEventType.PosturalShift : BodyEventType.MicroMovement, movement.Time, Words.Of(movement.Kind));
        if (shifts && movement.Time.MiddleS < EndS)
        {
            // The new posture begins halfway through the turn.
            postures[^1] = postures[^1] with { Time = postures[^1].Time with { EndS = movement.Time.MiddleS } };
            postures.Add(new PostureSpan(new Interval(movement.Time.MiddleS, EndS), movement.Pose));
        }
    }

    private void OnPresence(bool present)
    {
        double nowS = sleeper.World.NowS;
        if (present)
        {
            postures.Add(new PostureSpan(new Interval(nowS, EndS), sleeper.Body.Last.Pose));
            if (openExit >= 0)
            {
                events[openExit] = events[openExit] with { Time = events[openExit].Time with { EndS = nowS } };
            }

            return;
        }

        if (postures[^1].Time.StartS >= nowS)
        {
            postures.RemoveAt(postures.Count - 1);
        }

        postures[^1] = postures[^1] with { Time = postures[^1].Time with { EndS = nowS } };
        for (int i = openExit + 1; i < events.Count; i++)
        {
            events[i] = events[i] with { Time = events[i].Time with { EndS = Math.Min(nowS, events[i].Time.EndS) } };
        }

        // A sleeper whom the empty-bed fault takes away is still lying down, and leaves without shaking the bed.
        openExit = events.Count;
        events.Add(new BodyEvent(BodyEventType.BedExit, new Interval(nowS, EndS), sleeper.Routine.IsLying ? BodyEvent.SleptElsewhere : ""));
    }
}
