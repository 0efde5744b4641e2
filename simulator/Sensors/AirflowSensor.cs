using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;

namespace SleepBench.Simulator.Sensors;

/// <summary>
/// The flow at the nose, in usual breaths, with the in-breath upward. A hypopnea's in-breaths are small and flat-topped. Both kinds of
/// apnea have next to no flow, but in a central one the airway is open, so the heartbeat shows. The belt tells them apart by the effort.
/// </summary>
[Simulates("airflow")]
internal sealed class AirflowSensor(Scene scene) : SensorModel
{
    private const double NoiseSd = 0.012;
    private const double ContactSd = 0.2;
    private const double HeartbeatFlow = 0.035;

    // The share of a hypopnea's peak flow at which the narrowed airway limits it.
    private const double LimitedShare = 0.8;

    // A breath of depth 1 and 4 s then has a peak flow of about 1.
    private const double UsualPeakPerS = 0.94;

    private readonly RandomStream random = scene.Sleeper.World.Stream("airflow");
    private readonly Feed<Breath> breaths = scene.Sleeper.WatchBreaths();
    private readonly Feed<BreathingPause> pauses = scene.Sleeper.WatchPauses();
    private readonly Feed<Heartbeat> beats = scene.Sleeper.WatchBeats(earlyS: 0);
    private readonly Feed<Movement> movements = scene.Sleeper.WatchMovements();

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        for (int i = 0; i < count; i++)
        {
            double timeS = (firstSample + i) / RateHz;
            var (breath, pause, beat, movement) = (breaths.At(timeS), pauses.At(timeS), beats.At(timeS), movements.At(timeS));
            double flow = (breath.Volume(timeS + (1 / RateHz)) - breath.Volume(timeS)) * RateHz / UsualPeakPerS;
            flow = !pause.Time.Contains(timeS)
                ? flow
                : pause.Kind switch
                {
                    PauseKind.Central => HeartbeatFlow * double.SinPi(2 * Math.Min(1, (timeS - beat.TimeS) / beat.IntervalS)),
                    PauseKind.Obstructive => flow * pause.Flow / pause.Effort,
                    _ => Math.Min(flow, LimitedShare * breath.Depth * 4 / breath.DurationS),
                };
            double noiseSd = NoiseSd + (movement.WristG * movement.Envelope(timeS));
            output[0][at + i] = (float)random.Gaussian(Math.Exp(ContactSd * movement.Lie.Contact) * flow, noiseSd);
        }
    }
}
