using System.Numerics;
using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Sensors;

/// <summary>
/// Three streams at 50 Hz. The pillow's accelerometer and gyroscope follow the sleeper: gravity is −z supine, +z prone, +x on the right
/// side and −x on the left. The touch control is fixed to the head of the bed, so it sees only that angle and what shakes the frame.
/// </summary>
[Simulates("imu")]
internal sealed class ImuSensor : SensorModel
{
    private const double NoiseG = 0.002,
        NoiseDegS = 0.08,
        GPerForce = 0.006,
        FrameShare = 0.3,
        BreathG = 0.002;

    private const float ProppedDeg = 35;
    private const double PartnerShare = 0.06;

    private readonly Bed bed;
    private readonly (Feed<Movement> Movements, Feed<bool> Presence, RandomStream Jolts)? partner;
    private readonly WhiteNoise noise;
    private readonly RandomStream settling;
    private readonly Feed<Movement> movements;
    private readonly Feed<Breath> breaths;
    private readonly Feed<bool> presence;
    private readonly Resonator[] shaking = [.. Enumerable.Repeat(new Resonator(3, 0.6, 50), 3)];
    private readonly double[] bias = new double[9];
    private readonly double tiltRollRad,
        tiltPitchRad;
    private Vector2 from,
        to;
    private Vector2 offset;
    private double baseRad;
    private bool felt;

    public ImuSensor(Scene scene)
    {
        var (sleeper, occupants, settings, bed, _) = scene;
        var world = sleeper.World;
        (this.bed, noise, settling) = (bed, new WhiteNoise(world.Stream("imu")), world.Stream("imu/settling"));
        (movements, breaths, presence) = (sleeper.WatchMovements(), sleeper.WatchBreaths(), sleeper.WatchPresence());
        if (world.Edition != Editions.First && occupants is [_, var (other, _)])
        {
            partner = (other.WatchMovements(), other.WatchPresence(), world.Stream("imu/partner"));
        }

        var device = BedBuild.Owner(world, settings).Stream("imu/device");
        double drawnDeg = device.LogNormal(8, 0.5),
            tiltRad = double.DegreesToRadians(settings.ImuTiltDeg ?? drawnDeg),
            direction = device.Uniform(0, 2 * Math.PI);
        (tiltRollRad, tiltPitchRad, baseRad) = (
            tiltRad * Math.Cos(direction),
            tiltRad * Math.Sin(direction),
            double.DegreesToRadians(bed.AngleDeg)
        );
        for (int channel = 0; channel < bias.Length; channel++)
        {
            bias[channel] = device.Gaussian(0, channel < 6 ? 0.015 : 0.5);
        }

        from = to = Orientation(movements.Current.Pose, 0);
    }

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        Span<double> values = stackalloc double[9],
            still = stackalloc double[6];
        double targetRad = double.DegreesToRadians(bed.AngleDeg);
        bool changed = true;
        for (int channel = 0; channel < values.Length; channel++)
        {
            noise.Fill(output[channel].AsSpan(at, count), (float)(channel < still.Length ? NoiseG : NoiseDegS));
        }

        for (int i = 0, steady; i < count; i += steady)
        {
            double timeS = (firstSample + i) / RateHz;
            bool wasOnBed = presence.Current,
                onBed = presence.At(timeS);
            while (movements.TryNext(timeS))
            {
                felt = onBed || (wasOnBed && movements.Current.Kind == MovementKind.Transfer);
                bool turns = movements.Current.Kind is MovementKind.Turn or MovementKind.Transfer;
                (from, to) = (to, felt ? Settled(turns ? Orientation(movements.Current.Pose, to.X) : to - offset) : to);
            }

            if (onBed && !wasOnBed && timeS >= movements.Current.Time.EndS && timeS > 0)
            {
                (from, changed) = (to = Settled(Orientation(movements.Current.Pose, to.X)), true);
            }

            ref readonly var movement = ref movements.Current;
            bool moving = felt && timeS < movement.Time.EndS;
            double part = moving ? (timeS - movement.Time.StartS) / movement.Time.DurationS : 1;
            if (moving || changed || baseRad != targetRad)
            {
                // The base moves at two degrees a second.
                baseRad += Math.Clamp(targetRad - baseRad, -0.0007, 0.0007);
                var angles = Linear.Between(from, to, (float)(part * part * (3 - (2 * part))));
                Gravity(angles.X + tiltRollRad, angles.Y + tiltPitchRad + baseRad, still);
                Gravity(tiltRollRad, tiltPitchRad + baseRad, still[3..]);
                changed = moving;
            }

            for (int channel = 0; channel < values.Length; channel++)
            {
                values[channel] = channel < still.Length ? still[channel] : 0;
            }

            if (moving)
            {
                AddShaking(
                    values,
                    movement,
                    timeS,
                    (to - from) * (float)double.RadiansToDegrees(6 * part * (1 - part) / movement.Time.DurationS)
                );
            }

            // Until something happens, only the breath and the noise change.
            steady = moving || baseRad != targetRad ? 1 : count - i;
            steady = presence.SamplesUntilNext(timeS, RateHz, movements.SamplesUntilNext(timeS, RateHz, steady));
            for (int channel = 0; channel < values.Length; channel++)
            {
                Samples.Add(output[channel].AsSpan(at + i, steady), (float)(values[channel] + bias[channel]));
            }

            AddBreathing(output[1].AsSpan(at + i, steady), firstSample + i, onBed ? BreathG : 0);
        }

        AddPartner(firstSample, count, output, at);
    }

    private static void Gravity(double rollRad, double pitchRad, Span<double> axes) =>
        (axes[0], axes[1], axes[2]) = (Math.Sin(rollRad) * Math.Cos(pitchRad), Math.Sin(pitchRad), -Math.Cos(rollRad) * Math.Cos(pitchRad));

    private Vector2 Settled(Vector2 square)
    {
        var lie = movements.Current.Lie;
        offset = Vector2.DegreesToRadians(new Vector2((float)(lie.LeanDeg + lie.PillowDeg), lie.IsPropped ? ProppedDeg : 0));
        return square + offset;
    }

    // The mattress carries the other sleeper's movements to this pillow.
    private void AddPartner(long firstSample, int count, float[][] output, int at)
    {
        for (int i = 0; i < count && partner is var (moves, isThere, jolts); i++)
        {
            double timeS = (firstSample + i) / RateHz;
            ref readonly var movement = ref moves.At(timeS);
            if (!isThere.At(timeS) || timeS >= movement.Time.EndS)
            {
                i += isThere.SamplesUntilNext(timeS, RateHz, moves.SamplesUntilNext(timeS, RateHz, count - i)) - 1;
                continue;
            }

            double sizeG = GPerForce * PartnerShare * movement.BedForce * movement.Envelope(timeS);
            for (int channel = 0; channel < 6; channel++)
            {
                output[channel][at + i] += (float)(sizeG * jolts.Gaussian());
            }
        }
    }

    private void AddBreathing(Span<float> samples, long firstSample, double depthG)
    {
        for (int i = 0, count; i < samples.Length; i += count)
        {
            double timeS = (firstSample + i) / RateHz;
            var breath = breaths.At(timeS);
            count = breaths.SamplesUntilNext(timeS, RateHz, samples.Length - i);
            breath.AddVolumes(samples.Slice(i, count), timeS, RateHz, depthG);
        }
    }

    private void AddShaking(Span<double> values, Movement movement, double timeS, Vector2 turnDegS)
    {
        double sizeG = GPerForce * movement.BedForce * movement.Envelope(timeS) * (movement.Kind == MovementKind.Leg ? 0.5 : 1);
        for (int axis = 0; axis < 3; axis++)
        {
            double shakeG = sizeG * shaking[axis].Next(settling.Gaussian());
            values[axis] += shakeG;
            values[3 + axis] += FrameShare * shakeG;
            values[6 + axis] += 60 * shakeG;
        }

        (values[6], values[7]) = (values[6] + turnDegS.Y, values[7] + turnDegS.X);
    }

    /// <summary>
    /// Roll and pitch, by the shorter way round from the present roll. Nobody lies exactly square, and curling up tips the head.
    /// </summary>
    private Vector2 Orientation(Pose pose, double presentRollRad)
    {
        double rollDeg = pose.Posture switch
        {
            Posture.Supine => 0,
            Posture.Right => 90,
            Posture.Left => -90,
            _ => 180,
        };
        double rollRad =
            presentRollRad + Math.IEEERemainder(double.DegreesToRadians(settling.Gaussian(rollDeg, 9)) - presentRollRad, 2 * Math.PI);
        return new Vector2((float)rollRad, (float)double.DegreesToRadians(settling.Gaussian(pose.IsFetal ? 16 : 0, 5)));
    }
}
