using SleepBench.Engine.Bed.Staging;
using SleepBench.Engine.Heart;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Night;

/// <summary>Turns what was observed into findings, in the order in which each step needs the others.</summary>
internal sealed class NightAnalysis
{
    private const double ShortestS = 15;

    private readonly double vacantS;

    public NightAnalysis(BedDetector options, Observations seen)
    {
        Options = options;
        Seen = seen;
        Moving = Movements.Find(options, seen);
        var life = new LifeSigns(seen, Moving);
        vacantS = life.Vacant.CoveredS(new Interval(0, seen.DurationS));
        Presence = new Presence(options, seen, life, Moving);
        seen.ReleaseLevels();
        Heart = new HeartSeries(options, seen, life, Presence);
        seen.ReleaseBeats();
        Breathing = new BreathSeries(seen, life, Presence, Moving);
        Movements = new Movements(options, seen, Presence, Moving);
        Vitals = [.. Enumerable.Range(0, seen.Epochs).Select(new VitalsTable(options, seen, Presence, Heart, Breathing).Row)];
        Tachogram = new Tachogram(Heart.BeatsS, seen.Epochs);
        Screen = new ApneaScreen(options, new BreathDepth(options, seen, life, Presence, Moving), Heart, Moving)
        {
            HeartOdds = HeartOdds(),
        };
        Pauses = [.. Screen.Find(Movements)];
        Snores = [.. Snoring.Find(options, seen, Presence, Breathing, Movements, Moving)];
    }

    public BedDetector Options { get; }

    public Observations Seen { get; }

    public List<Interval> Moving { get; }

    public Presence Presence { get; }

    public HeartSeries Heart { get; }

    public Tachogram Tachogram { get; }

    public BreathSeries Breathing { get; }

    public Movements Movements { get; }

    public List<VitalsRow> Vitals { get; }

    public ApneaScreen Screen { get; }

    public List<BodyEvent> Pauses { get; }

    public List<BodyEvent> Snores { get; }

    public bool FeelsMovement => Seen.Sensors.Piezo is not null || Seen.Sensors.Imu is not null;

    public bool HearsSnores => Seen.Sensors.Piezo?.Raw is not null;

    public bool ScreensApnea => Breathing.Breaths.Count > 0;

    public Findings Findings(WallClock clock, List<SavedTemplate> templates)
    {
        var stager = new Stager(this);
        var staged = stager.Findings(clock);
        var scaled = stager.Scaled;

        // Waking breath is full of falls, and over a short sleep they would make a severe AHI.
        Pauses.RemoveAll(pause => Options.WeighPauses && IsLongAwake(staged.Calls!, (int)(pause.Time.StartS / BedDetection.EpochS)));
        return staged with
        {
            Notes = [.. Seen.Sensors.Notes, .. Notes()],
            Body = new BodyFindings(
                Heart.BeatsS,
                Seen.Sensors.Beats is null ? VitalsTable.WithoutStrays(Vitals, Options.MinSqi) : Vitals,
                Movements.Postures,
                [.. Movements.Events.Concat(Pauses).Concat(Snores).OrderBy(one => one.Time.StartS)],
                ApneaMinutes()
            )
            {
                Untold =
                [
                    .. Enum.GetValues<BodyEventType>()
                        .Where(type =>
                            !(
                                type switch
                                {
                                    BodyEventType.Snore => HearsSnores,
                                    BodyEventType.Apnea or BodyEventType.Hypopnea => ScreensApnea,
                                    _ => FeelsMovement,
                                }
                            )
                        ),
                ],
            },
            Bed = new BedAnalysis(
                Seen.Sensors.Side,
                staged.Calls!,
                scaled,
                Summaries.Of(this, staged.Hypnogram!),
                new PersonFile(
                    Heart.BeatsS.Count > 0 ? templates : Options.Person?.Templates ?? [],
                    new OrderedDictionary<string, FeatureScale>(scaled.Select(feature => KeyValuePair.Create(feature.Name, feature.Scale)))
                )
            ),
        };
    }

    private static bool IsLongAwake(IReadOnlyList<EpochCall> calls, int epoch) =>
        Enumerable
            .Range(epoch - 2, 3)
            .All(one =>
                calls.ElementAtOrDefault(one)
                    is { Stage: Stage.Wake, Method: StageMethod.Ml, Confidence: > 0.6 }
                        or { Stage: Stage.Wake, Method: StageMethod.Rule }
            )
        && calls[epoch].Method == StageMethod.Ml;

    private float[] HeartOdds() =>
        Heart.BeatsS.Count > 0 && Breathing.Breaths.Count > 0 && Options.ApneaModel is { } model
            ?
            [
                .. model
                    .Run(HeartFeatures.Of(Tachogram))
                    .Columns[0]
                    .Select((chance, epoch) => Tachogram.Known[epoch] > 0.7 ? MathF.Log(chance / (1 - chance)) : float.NaN),
            ]
            : [];

    private bool?[] ApneaMinutes() =>
        [
            .. Recordings
                .Analysis.Vitals.ApneaMinutes(Pauses, Presence.Present, Seen.DurationS)
                .Select((apneic, minute) => apneic == true || Screen.Covers(new Interval(minute * 60, (minute + 1) * 60)) ? apneic : null),
        ];

    private IEnumerable<string> Notes()
    {
        var sensors = Seen.Sensors;
        double missingS = (sensors.Piezo ?? sensors.Belt)?.Gaps.Within(new Interval(0, Seen.DurationS)).Sum(gap => gap.DurationS) ?? 0;
        if (Seen.DurationS < ShortestS)
        {
            yield return Invariant(
                $"the recording lasts {Seen.DurationS:0.#} s, which is too short to judge; a rate needs {ShortestS} s of signal or more"
            );
        }
        else if (Seen.DurationS - missingS < ShortestS)
        {
            yield return "the signal is flat or missing nearly throughout, so there are no vitals";
        }
        else if (vacantS == 0 && !Vitals.Exists(row => row.HasAny) && (sensors.Piezo ?? sensors.Belt ?? (object?)sensors.Beats) is not null)
        {
            yield return Seen.Hearts.Count(heart => heart is { IsForeign: true, Evidence: > 20 })
                + Seen.Breaths.Count(breath => breath?.IsForeign == true)
            > Seen.Epochs / 2
                ? "the only heartbeat and breathing are stronger across the bed, so this side is empty and has no vitals"
                : "no heartbeat or breathing stands out, so there are no vitals: the bed is empty, or the signal too noisy"
                    + (Seen.DurationS < 120 ? Invariant($" for a recording as short as {Seen.DurationS:0} s") : "");
        }
        else if (missingS >= 60)
        {
            yield return Invariant($"{missingS / 60:0} min of the signal are flat or missing");
        }

        if (vacantS > 0)
        {
            yield return Invariant($"{vacantS / 60:0.#} min have no vitals, since the pillow lay still and what moved the bed ")
                + "was like a pet or a machine; if it was a sleeper with no pillow, leave out the IMU";
        }

        if (Seen.PostureInDoubtS >= 60 && !Presence.IsEmptyThroughout)
        {
            yield return Invariant($"{Seen.PostureInDoubtS / 60:0} min have no posture, since the tilt of the pillow's sensor is in doubt")
                + "; level the sensor, or calibrate it with 'sleepbench train posture'";
        }

        if (sensors.Piezo is { Raw: null } piezo)
        {
            yield return Invariant($"snoring is unavailable at {piezo.RateHz:0.##} Hz; it needs {BedSensors.SnoresFromHz} Hz or more");
        }

        if (Vitals.Exists(row => row.HasAny) && !ScreensApnea && sensors.Beats is null)
        {
            yield return "the signal shows no breathing of its own, so there is no apnea screening";
        }
    }
}
