using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Scoring;
using SleepBench.Scenarios.Detectors;

namespace SleepBench.Scenarios.Running;

/// <summary>Runs a detector again on the first part of a night, several times, to see how far it looks ahead.</summary>
/// <param name="signals">What it heard the first time.</param>
/// <param name="count">How many cuts.</param>
/// <param name="cancellation">Stops it.</param>
internal sealed class CutNights(SignalSpool signals, int count, CancellationToken cancellation)
{
    /// <summary>The answer with its look ahead, or broken if the detector broke on a cut night.</summary>
    public DetectorAnswer Check(DetectorEntry entry, DetectorAnswer answer)
    {
        if (answer.Findings is not { } whole)
        {
            return answer;
        }

        List<(double CutS, Findings Found)> cuts = [];
        foreach (double cutS in Lookahead.CutsS(whole, signals.DurationS, count).Concat(Further(whole, cuts).Take(count)))
        {
            var detection = new GuardedDetection(entry, signals.Info);
            try
            {
                signals.Cut(new Interval(0, cutS), _ => true).Play(detection, cancellation);
                if (detection.Finish(cancellation) is not { } found)
                {
                    return new DetectorAnswer(answer.Name, null, Invariant($"With the night cut at {cutS} s, {detection.Error}"));
                }

                cuts.Add((cutS, found));
            }
            finally
            {
                detection.TidyUp();
            }
        }

        return cuts.Count == 0 ? answer : answer with { Lookahead = Lookahead.Of(whole, cuts) };
    }

    // Each is chosen only once those before it have been run. The tracks take turns.
    private IEnumerable<double> Further(Findings whole, List<(double CutS, Findings Found)> cuts)
    {
        for (int turn = 0; ; turn++)
        {
            var peeks = Lookahead.Of(whole, cuts).OrderBy(track => track.Key).Select(track => track.Value);
            if (
                peeks.Select(peek => Lookahead.FurtherCutS(peek, cuts.Select(cut => cut.CutS), signals.DurationS)).OfType<double>().ToList()
                is not [_, ..] openS
            )
            {
                yield break;
            }

            yield return openS[turn % openS.Count];
        }
    }
}
