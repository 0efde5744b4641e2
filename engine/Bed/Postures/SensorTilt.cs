using System.Numerics;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Postures;

/// <summary>
/// Learns how far the pillow's sensor is mounted from level. People rest on their back, sides or front, a quarter turn apart, so each
/// rest gives the roll up to a quarter turn. Which quarter is settled by the front being the rarest, by most sensors being near level,
/// and by the frame's sensor, which leans alike if the bed or a shared bracket does. Every roll keeps its odds, so doubt stays known.
/// </summary>
internal sealed class SensorTilt
{
    /// <summary>Further round, a sensor cannot be told from a level one under someone in the next posture.</summary>
    public const int MaxTiltDeg = 65;
    private const double NewRestDeg = 25;
    private const double RestSdDeg = 16;
    private const double OddRestShare = 0.15;
    private const double LevelSdDeg = 10;
    private const double LikeFrameSdDeg = 4;
    private const double LikeFrameShare = 0.8;
    private const double AnyRollShare = 0.3;
    private const double MinCertainty = 0.85;

    // With gravity nearly along the body, the sensor's own offsets decide the roll.
    private const double MinAcrossG = 0.12;

    // Back, right, front and left, as rests that everyone is credited with. They are few, so that a person's own habit soon outweighs them.
    private static readonly double[] UsualRests = [2, 1.5, 0.3, 1.5];

    private readonly Guess[] guesses = [.. Enumerable.Range(-MaxTiltDeg, (2 * MaxTiltDeg) + 1).Select(rollDeg => new Guess(rollDeg))];

    // The probability of all the guesses before each.
    private readonly double[] below = new double[(2 * MaxTiltDeg) + 2];
    private readonly List<double> pitchesDeg = [];
    private Vector3 rest;
    private Vector3 frameSum;
    private double pitchDeg;

    /// <summary>The likeliest roll.</summary>
    public double RollDeg { get; private set; }

    /// <summary>Takes the direction of gravity in the next stable window, on the pillow and, if it is known, on the frame.</summary>
    public void Add(Vector3 pillow, Vector3? frame)
    {
        frameSum += frame ?? Vector3.Zero;
        if (!HasRoll(pillow) || Vector3.Dot(pillow, rest) > double.CosPi(NewRestDeg / 180))
        {
            return;
        }

        rest = pillow;
        pitchesDeg.Add(PitchOf(pillow));
        pitchDeg = Math.Clamp(pitchesDeg.Median(), -MaxTiltDeg, MaxTiltDeg);
        foreach (var guess in guesses)
        {
            double turnDeg = RollOf(pillow) - guess.RollDeg;
            int quarter = Quarter(turnDeg);
            double habit = (guess.Rests[quarter] + UsualRests[quarter]) / (guess.Rests.Sum() + UsualRests.Sum());
            guess.LogLikelihood += Math.Log(
                ((1 - OddRestShare) * habit * Bell(Math.IEEERemainder(turnDeg, 90), RestSdDeg)) + (OddRestShare / 360)
            );
            guess.Rests[quarter]++;
        }

        Weigh();
    }

    /// <summary>Whether the rolls that are still likely disagree on the posture.</summary>
    public bool IsInDoubt(Vector3 gravity) => IsInDoubt(RollOf(gravity));

    /// <summary>The pose that gravity means once the tilt is taken out; null if there is none, or it is in doubt.</summary>
    public Pose? PoseOf(Vector3 gravity, double thresholdG)
    {
        // A raised bed pitches every posture alike, and a pitched sensor only the back and front, so any part of the usual pitch is let
        // off.
        var (ownPitchDeg, rollDeg) = (PitchOf(gravity), RollOf(gravity));
        double leftDeg = ownPitchDeg - Math.Clamp(ownPitchDeg, Math.Min(0, pitchDeg), Math.Max(0, pitchDeg));
        var (along, across) = double.SinCosPi(leftDeg / 180);
        var (right, back) = double.SinCosPi((rollDeg - RollDeg) / 180);
        return HasRoll(gravity) && !IsInDoubt(rollDeg)
            ? PostureTracker.ByThreshold(new Vector3((float)(right * across), (float)along, (float)(-back * across)), thresholdG)
            : null;
    }

    private static double Across(Vector3 gravity) => Math.Sqrt(((double)gravity.X * gravity.X) + ((double)gravity.Z * gravity.Z));

    private static bool HasRoll(Vector3 gravity) => Across(gravity) >= MinAcrossG;

    private static double RollOf(Vector3 gravity) => 180 * double.Atan2Pi(gravity.X, -gravity.Z);

    private static double PitchOf(Vector3 gravity) => 180 * double.Atan2Pi(gravity.Y, Across(gravity));

    private static int Quarter(double turnDeg) => (int)Math.Round(turnDeg / 90) & 3;

    private static double Bell(double offDeg, double sdDeg) =>
        Math.Exp(-0.5 * offDeg * offDeg / (sdDeg * sdDeg)) / (sdDeg * Math.Sqrt(2 * Math.PI));

    // The rolls that agree with the likeliest are those within an eighth of a turn of one roll.
    private bool IsInDoubt(double rollDeg)
    {
        double middle = rollDeg - (90 * Math.Round((rollDeg - RollDeg) / 90)) + MaxTiltDeg;
        double Below(double index) => below[(int)Math.Clamp(Math.Ceiling(index), 0, guesses.Length)];
        return !(Below(middle + 45) - Below(middle - 45) >= MinCertainty);
    }

    private void Weigh()
    {
        // A frame's sensor that stands on its edge or end says nothing of the pillow's.
        double frameDeg = HasRoll(Vector3.Normalize(frameSum)) ? RollOf(frameSum) : double.NaN;
        double best = guesses.Max(guess => guess.LogLikelihood);
        foreach (var guess in guesses)
        {
            double alone = Linear.Between(Bell(guess.RollDeg, LevelSdDeg), 1.0 / guesses.Length, AnyRollShare);
            double prior =
                Math.Abs(frameDeg) <= MaxTiltDeg
                    ? Linear.Between(alone, Bell(guess.RollDeg - frameDeg, LikeFrameSdDeg), LikeFrameShare)
                    : alone;
            guess.Probability = prior * Math.Exp(guess.LogLikelihood - best);
        }

        double total = guesses.Sum(guess => guess.Probability);
        for (int i = 0; i < guesses.Length; i++)
        {
            below[i + 1] = below[i] + (guesses[i].Probability / total);
        }

        RollDeg = guesses.MaxBy(guess => guess.Probability)!.RollDeg;
    }

    private sealed class Guess(double rollDeg)
    {
        public double RollDeg => rollDeg;

        /// <summary>How often the sleeper has rested in each quarter, if this is the roll.</summary>
        public int[] Rests { get; } = new int[4];

        public double LogLikelihood { get; set; }

        public double Probability { get; set; }
    }
}
