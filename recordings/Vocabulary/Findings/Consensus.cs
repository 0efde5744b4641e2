namespace SleepBench.Recordings;

/// <summary>
/// The stage that most scorers gave each epoch. A tie goes to whichever of the tied scorers agrees most with the others over the
/// night, and an epoch that half or more left unscored is unscored.
/// </summary>
internal static class Consensus
{
    public static Hypnogram Of(IReadOnlyList<Hypnogram> scorers)
    {
        double[] edgesS =
        [
            .. scorers
                .SelectMany(one => one.Spans)
                .SelectMany(span => new[] { span.StartS, span.EndS })
                .Select(edgeS => Math.Round(edgeS, 2))
                .Distinct()
                .Order(),
        ];
        var pieces = edgesS
            .Zip(edgesS.Skip(1), (fromS, toS) => new Interval(fromS, toS))
            .Select(time =>
                (
                    Time: time,
                    Votes: scorers
                        .Select(one =>
                            one.Within(new Interval(time.MiddleS, time.EndS))
                                .Where(span => span.StartS <= time.MiddleS)
                                .Select(span => span.Stage)
                                .FirstOrDefault()
                        )
                        .ToArray()
                )
            )
            .ToList();
        int[] byTrust =
        [
            .. Enumerable
                .Range(0, scorers.Count)
                .OrderByDescending(scorer =>
                    pieces.Sum(piece =>
                        piece.Time.DurationS * piece.Votes.Count(vote => vote != Stage.Unscored && vote == piece.Votes[scorer])
                    )
                ),
        ];
        Stage Winner(Stage[] votes) =>
            2 * votes.Count(vote => vote != Stage.Unscored) <= votes.Length
                ? Stage.Unscored
                : byTrust
                    .Select(scorer => votes[scorer])
                    .Where(vote => vote != Stage.Unscored)
                    .MaxBy(vote => votes.Count(other => other == vote));
        return new Hypnogram(
            scorers[0].EpochS,
            pieces.Select(piece => new StageSpan(piece.Time.StartS, piece.Time.EndS, Winner(piece.Votes)))
        );
    }
}
