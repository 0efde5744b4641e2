namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>A stretch of one stage. It hides whatever lies under it in a lower layer.</summary>
internal readonly record struct StageSample(TrackerTime Start, double DurationS, Stage Stage, int Layer = 0)
{
    public double EndS => Start.S + DurationS;
}

/// <summary>Flattens samples that may be out of order, repeated or laid over one another.</summary>
internal static class StageLayers
{
    /// <summary>Vendors round their times to whole seconds.</summary>
    private const double RoundingS = 1;

    /// <summary>At each time the highest layer wins, then the sample that started last, then the one listed last.</summary>
    public static List<StageSpan> Flatten(IEnumerable<StageSample> samples, double originS)
    {
        List<StageSample> ordered = [.. samples.OrderBy(sample => sample.Start.S)];
        double[] edgesS = [.. ordered.SelectMany(sample => (double[])[sample.Start.S, sample.EndS]).Distinct().Order()];
        PriorityQueue<StageSample, (int, int)> begun = new();
        List<StageSpan> spans = [];
        for (int edge = 0, next = 0; edge + 1 < edgesS.Length; edge++)
        {
            for (; next < ordered.Count && ordered[next].Start.S <= edgesS[edge]; next++)
            {
                begun.Enqueue(ordered[next], (-ordered[next].Layer, -next));
            }

            while (begun.Count > 0 && begun.Peek().EndS <= edgesS[edge])
            {
                begun.Dequeue();
            }

            var (startS, endS) = (Math.Round(edgesS[edge] - originS, 3), Math.Round(edgesS[edge + 1] - originS, 3));
            if (begun.Count == 0 || endS <= startS)
            {
                continue;
            }

            if (spans is [.., var last] && last.EndS == startS && last.Stage == begun.Peek().Stage)
            {
                spans[^1] = last with { EndS = endS };
            }
            else
            {
                spans.Add(new StageSpan(startS, endS, begun.Peek().Stage));
            }
        }

        return spans;
    }

    /// <summary>Whether two samples of one layer give different stages to the same time.</summary>
    public static bool Disagree(IEnumerable<StageSample> samples)
    {
        Dictionary<(int Layer, Stage Stage), double> endsS = [];
        foreach (var sample in samples.Where(sample => sample.DurationS > RoundingS).OrderBy(sample => sample.Start.S))
        {
            if (endsS.Any(end => end.Key.Layer == sample.Layer && end.Key.Stage != sample.Stage && end.Value > sample.Start.S + RoundingS))
            {
                return true;
            }

            endsS[(sample.Layer, sample.Stage)] = Math.Max(sample.EndS, endsS.GetValueOrDefault((sample.Layer, sample.Stage), sample.EndS));
        }

        return false;
    }
}
