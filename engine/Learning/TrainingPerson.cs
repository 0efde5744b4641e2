using System.Security.Cryptography;
using System.Text;
using SleepBench.Recordings;

namespace SleepBench.Engine.Learning;

/// <summary>Someone whom a model learned from. The marks recognise their recordings under another subject or file name.</summary>
internal sealed record TrainingPerson(string Name)
{
    private const int RunBouts = 10;
    private const int OpeningBouts = 12;

    public IReadOnlyList<string> Marks { get; init; } = [];

    /// <summary>
    /// Hashes of a reference's bouts, and of the recording's name with its labelled length. Noise in the signals changes neither.
    /// </summary>
    public static List<string> MarksOf(string recording, Evidence evidence, Findings reference)
    {
        List<string> marks = [];
        void Add(string kind, IEnumerable<(int Label, double LengthS)> rows, int minBouts)
        {
            List<(int Label, double LengthS)> bouts = [];
            foreach (var row in rows)
            {
                bool goesOn = bouts.Count > 0 && bouts[^1].Label == row.Label;
                bouts.Add((row.Label, row.LengthS + (goesOn ? bouts[^1].LengthS : 0)));
                bouts.RemoveRange(Math.Max(0, bouts.Count - 2), goesOn ? 1 : 0);
            }

            // Simulated nights share their names and lengths.
            if (evidence != Evidence.Simulated)
            {
                marks.Add(Invariant($"{kind} {recording.ToUpperInvariant()} {bouts.Sum(bout => bout.LengthS):0}"));
            }

            // Runs of bouts from all over the night outlast any trimming. Their own hashes choose a third of them, so both sides choose
            // alike.
            for (int first = 1; evidence != Evidence.Simulated && first + RunBouts < bouts.Count; first++)
            {
                var run = bouts.GetRange(first, RunBouts);
                string text = kind + string.Concat(run.Select(bout => Invariant($" {bout.Label}:{bout.LengthS:0}")));
                marks.AddRange(
                    run.Distinct().Count() > RunBouts / 2 && SHA256.HashData(Encoding.UTF8.GetBytes(text))[^1] % 3 == 0 ? [text] : []
                );
            }

            // The first and last bouts change when a recording is trimmed.
            if (bouts.Count >= minBouts + 2)
            {
                // Among thousands of simulated people, two may open with the same flicker between two stages.
                var opening = bouts[1..^1].Take(OpeningBouts).ToList();
                var telling = evidence == Evidence.Simulated && opening.Distinct().Count() <= OpeningBouts / 3 ? bouts[1..^1] : opening;
                marks.Add(kind + string.Concat(telling.Select(bout => Invariant($" {bout.Label}:{bout.LengthS:0}"))));
            }
        }

        if (reference.Hypnogram?.Spans.Where(span => span.Stage != Stage.Unscored).ToList() is [_, ..] spans)
        {
            Add("stages", spans.Select(span => ((int)span.Stage.Fold(span.Stage == Stage.Sleep ? 2 : 4), span.Interval.DurationS)), 6);
        }
        else if (reference.Body?.ApneaMinutes is [_, ..] minutes)
        {
            Add("apnea", minutes.OfType<bool>().Select(apneic => (apneic ? 1 : 0, 60.0)), 8);
        }

        return marks.ConvertAll(mark => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(mark)))[..12]);
    }

    public bool Is(string person, IEnumerable<string> marks) =>
        Name.Equals(person, StringComparison.OrdinalIgnoreCase) || Marks.Intersect(marks).Any();
}
