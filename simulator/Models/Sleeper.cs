using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>
/// One person's models, wired together. Sensors and the truth listen to these, so all agree on every movement, breath and beat.
/// </summary>
internal sealed class Sleeper
{
    public Sleeper(World world, SleeperSettings settings, Room room, Bed bed, Replay replay, bool withVitals)
    {
        World = world;
        var person = new Person(world, settings);
        var exertion = new Exertion();
        Routine = new Routine(world, person, staysInBed: replay.IsUsed);
        Sleep = new SleepModel(world, person, Routine, room, exertion, replay.Hypnogram);
        Body = new MovementModel(world, person, Routine, room, Sleep, exertion);
        Airway = new AirwayModel(world, person, Sleep, Body, bed, spontaneous: !replay.HasVitals);
        bed.Moved += Sleep.Arouse;
        if (withVitals)
        {
            Breathing = new BreathingModel(this, person, replay.Breaths);
            Snoring = new SnoreModel(world, person, Sleep, Body, Airway, Breathing, bed);
            Arousals = world.Edition == Editions.First ? null : new ArousalModel(world, Sleep, Airway);
            Oxygen = world.Edition == Editions.First ? null : new OxygenModel(this, person);
            Heart = new HeartModel(this, person, replay.BeatsS);
        }

        Truth = new TruthRecorder(this, apneasAreKnown: !replay.HasVitals);
    }

    public World World { get; }

    public Routine Routine { get; }

    public SleepModel Sleep { get; }

    public MovementModel Body { get; }

    public AirwayModel Airway { get; }

    public BreathingModel? Breathing { get; }

    public SnoreModel? Snoring { get; }

    public HeartModel? Heart { get; }

    public ArousalModel? Arousals { get; }

    public OxygenModel? Oxygen { get; }

    public TruthRecorder Truth { get; }

    /// <summary>From edition 2 on, the other's turns and trips out of bed may disturb this one's sleep.</summary>
    public void LieBeside(Sleeper other)
    {
        const double disturbingShare = 0.3;
        var random = World.Stream("disturbance");
        other.Body.Moved += movement =>
        {
            bool isLarge = movement.Kind is MovementKind.Turn or MovementKind.Transfer;
            bool isShared = Routine.IsOnTheBed && other.Routine.IsOnTheBed;
            if (World.Edition != Editions.First && isLarge && isShared && random.Chance(disturbingShare))
            {
                Sleep.Arouse();
            }
        };
    }

    public Feed<Movement> WatchMovements()
    {
        var feed = new Feed<Movement>(Body.Last);
        Body.Moved += movement => feed.Add(movement.Time.StartS, movement);
        return feed;
    }

    public Feed<Breath> WatchBreaths()
    {
        var feed = new Feed<Breath>(default);
        Breathing!.Breathed += breath => feed.Add(breath.StartS, breath);
        return feed;
    }

    public Feed<BreathingPause> WatchPauses()
    {
        var feed = new Feed<BreathingPause>(Airway.Last);
        Airway.Paused += pause => feed.Add(pause.Time.StartS, pause);
        return feed;
    }

    /// <summary>Each beat from some time before its R wave, which may be up to <see cref="HeartModel.LeastWarningS"/>.</summary>
    public Feed<Heartbeat> WatchBeats(double earlyS)
    {
        var feed = new Feed<Heartbeat>(new Heartbeat(double.NegativeInfinity, 1, IsPremature: false));
        feed.Add(Heart!.Next.TimeS - earlyS, Heart.Next);
        Heart.Due += beat => feed.Add(beat.TimeS - earlyS, beat);
        return feed;
    }

    public Feed<bool> WatchPresence()
    {
        var feed = new Feed<bool>(false);
        Routine.PresenceChanged += present => feed.Add(World.NowS, present);
        return feed;
    }
}
