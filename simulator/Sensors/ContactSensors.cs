using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;

namespace SleepBench.Simulator.Sensors;

/// <summary>Six pads across the bed at 2 Hz. A body raises the three on its side, by amounts that change with each turn.</summary>
internal sealed class CapacitanceSensor : SensorModel
{
    private readonly RandomStream random;
    private readonly List<(Feed<bool> Presence, Feed<Movement> Movements, RandomStream Random, int FirstPad, double[] Rise)> sleepers;
    private readonly double[] baseline, level = new double[6];
    private readonly Wander drift;

    public CapacitanceSensor(World world, IEnumerable<(Sleeper Sleeper, Side Side)> occupants)
        : base(Sensor.Capacitance, 2, "left_out left_cen left_in right_in right_cen right_out".Split(' ').Select(pad => (pad, "counts")))
    {
        random = world.Stream("capacitance");
        (baseline, drift) = ([.. level.Select(_ => random.Uniform(150, 480))], new Wander(random, 7200));
        sleepers = [.. occupants.Select(one => (one.Sleeper.WatchPresence(), one.Sleeper.WatchMovements(), one.Sleeper.World.Stream("capacitance/body"), one.Side == Side.Left ? 0 : 3, new double[3]))];
        sleepers.ForEach(one => Settle(one.Rise, one.Random));
    }

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        double driftCounts = 6 * drift.Advance(BlockS);
        for (int i = 0; i < count; i++)
        {
            double timeS = (firstSample + i) / RateHz;
            foreach (var (presence, movements, own, firstPad, rise) in sleepers)
            {
                while (movements.TryNext(timeS))
                {
                    if (movements.Current.Kind is MovementKind.Turn or MovementKind.Transfer)
                    {
                        Settle(rise, own);
                    }
                }

                double shake = 1.5 * movements.Current.BedForce * movements.Current.Envelope(timeS);
                for (int pad = 0; pad < 3; pad++)
                {
                    level[firstPad + pad] += ((presence.At(timeS) ? own.Gaussian(rise[pad], shake) : 0) - level[firstPad + pad]) * (firstSample + i == 0 ? 1 : 0.35);
                }
            }

            for (int pad = 0; pad < level.Length; pad++)
            {
                output[pad][at + i] = (float)Math.Round(Math.Max(0, random.Gaussian(baseline[pad] + level[pad] + driftCounts, 1.5)));
            }
        }
    }

    private static void Settle(double[] rise, RandomStream random) =>
        (rise[0], rise[1], rise[2]) = (random.LogNormal(150, 0.7), random.LogNormal(350, 0.3), random.LogNormal(150, 0.7));
}

/// <summary>Eight points across the bed, the room and the board, every 10 s. A body warms its side over a quarter of an hour.</summary>
internal sealed class TemperatureSensor : SensorModel
{
    private const double WarmingS = 900;
    private static readonly double[] WarmthC = [4, 9, 9, 5];

    private readonly RandomStream random;
    private readonly List<(Feed<bool> Presence, Side Side)> sleepers;
    private readonly double[] warmed = new double[2];
    private readonly Wander weather;
    private readonly double roomC, humidityPercent;

    public TemperatureSensor(World world, IEnumerable<(Sleeper Sleeper, Side Side)> occupants)
        : base(Sensor.Temperature, 0.1, [.. Enumerable.Range(0, 8).Select(point => (Invariant($"bed_{point}"), "degC")), ("ambient", "degC"), ("humidity", "%"), ("mcu", "degC")])
    {
        random = world.Stream("temperature");
        (roomC, humidityPercent, weather) = (random.Uniform(18, 23), random.Uniform(35, 60), new Wander(random, 4 * 3600));
        sleepers = [.. occupants.Select(one => (one.Sleeper.WatchPresence(), one.Side))];
    }

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        for (int i = 0; i < count; i++)
        {
            foreach (var (presence, side) in sleepers)
            {
                warmed[(int)side] += ((presence.At((firstSample + i) / RateHz) ? 1 : 0) - warmed[(int)side]) / (WarmingS * RateHz);
            }

            double ambientC = roomC + (0.6 * weather.Advance(1 / RateHz));
            for (int channel = 0; channel < output.Length; channel++)
            {
                double value = channel switch { < 8 => ambientC + (warmed[channel / 4] * WarmthC[channel < 4 ? channel : 7 - channel]), 8 => ambientC, 9 => humidityPercent - (2 * weather.Value), _ => ambientC + 10 };
                output[channel][at + i] = (float)Math.Round(random.Gaussian(value, 0.02), 2);
            }
        }
    }
}

/// <summary>A breathing belt at 20 Hz, in usual breaths. It slips to a new length at each turn.</summary>
internal sealed class BeltSensor(Sleeper sleeper) : SensorModel(Sensor.Belt, 20, [("belt", "breaths")])
{
    private readonly RandomStream random = sleeper.World.Stream("belt");
    private readonly Feed<Breath> breaths = sleeper.WatchBreaths();
    private readonly Feed<Movement> movements = sleeper.WatchMovements();
    private readonly double noiseSd = 0.05 * Math.Exp(0.6 * sleeper.World.Trait("belt-fit"));
    private double slack, chest;

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        for (int i = 0; i < count; i++)
        {
            double timeS = (firstSample + i) / RateHz;
            var movement = movements.At(timeS);
            slack += ((((movement.Kind == MovementKind.Turn ? 0.025 : 0.006) * movement.BedForce * movement.Envelope(timeS)) + (0.25 * noiseSd)) * random.Gaussian()) - (slack * 1e-4);
            chest += (breaths.At(timeS).Volume(timeS) - chest) * 0.4;
            output[0][at + i] = (float)random.Gaussian(chest + slack, noiseSd);
        }
    }
}
