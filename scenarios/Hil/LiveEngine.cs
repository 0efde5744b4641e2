using SleepBench.Engine.Bed;
using SleepBench.Engine.Bed.Live;
using SleepBench.Hil.Base;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Hil;

/// <summary>A real bed base that a capture may move.</summary>
/// <param name="Url">Where it answers.</param>
/// <param name="Api">Its interface.</param>
/// <param name="MaxAngleDeg">Null for the usual limit.</param>
internal sealed record BaseTarget(string Url, BaseApi Api, double? MaxAngleDeg)
{
    /// <summary>Whether it may move someone on the other side.</summary>
    public bool MovesPartner { get; init; }
}

/// <summary>The bed engine for a live capture, in a closed loop with a bed base if one is named.</summary>
internal sealed class LiveEngine : IDisposable
{
    private static readonly TimeSpan BaseTimeout = TimeSpan.FromSeconds(5);

    private readonly BaseClient? client;
    private readonly MoveLog log = new();

    /// <param name="options">The engine's, as <c>key=value</c>.</param>
    /// <param name="target">Null to move nothing.</param>
    /// <param name="store">The base starts from the smallest angle that has worked for the person in it.</param>
    /// <param name="show">Told of each epoch.</param>
    /// <param name="tell">Told of each move and each failure.</param>
    public LiveEngine(
        IEnumerable<string> options,
        BaseTarget? target = null,
        StoreTarget? store = null,
        Action<LiveEpoch>? show = null,
        Action<string>? tell = null
    )
    {
        double? knownDeg = store is null ? null : NightStore.SmallestEffectiveDeg(store.Path, store.Person!);
        var entry = DetectorOptions.Parse("bed", options);
        void ShowIfLive(LiveEpoch epoch)
        {
            if (epoch.Time.StartS >= log.LiveFromS)
            {
                show!(epoch);
            }
        }

        var engine = (BedDetector)entry.Detector with { OnEpoch = show is null ? null : ShowIfLive };
        if (target is null)
        {
            Detector = entry with { Detector = engine };
            return;
        }

        var usual = new MitigationSettings();
        var limits = usual with
        {
            Api = target.Api,
            MovePartner = target.MovesPartner,
            AngleDeg = knownDeg ?? usual.AngleDeg,
            MaxAngleDeg = target.MaxAngleDeg ?? usual.MaxAngleDeg,
        };
        client = new BaseClient(BaseClient.ParseAddress(target.Url), target.Api, BaseTimeout);
        Detector = entry with { Detector = new MitigatedBed(engine, new Mitigation(limits, client) { Tell = tell, Log = log }) };
    }

    public DetectorEntry Detector { get; }

    /// <summary>Those of the base so far, with any earlier run's.</summary>
    public IReadOnlyList<Intervention> Moves => log.Moves;

    /// <summary>Before the detector starts: the signals up to a time are an earlier run's, and must not move the bed again.</summary>
    public void Resume(double fromS, IEnumerable<Intervention> moves)
    {
        log.LiveFromS = fromS;
        log.Moves.AddRange(moves);
    }

    public void Dispose() => client?.Dispose();
}
