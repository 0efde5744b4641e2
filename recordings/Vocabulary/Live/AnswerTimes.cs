namespace SleepBench.Recordings;

/// <summary>An estimate, and when it came.</summary>
/// <param name="Time">What it is of.</param>
/// <param name="Value">As a <see cref="LiveCell"/> has it.</param>
/// <param name="GivenS">The end of the step that brought it.</param>
/// <param name="LatencyS">That, less the end of its row.</param>
internal readonly record struct TimedAnswer(Interval Time, double Value, double GivenS, double LatencyS)
{
    /// <summary>Whether the detector later said something else of this time, or took the answer back.</summary>
    public bool WasChanged { get; init; }

    /// <summary>Whether it came before any of its time had been fed.</summary>
    public bool IsAGuess => LatencyS < 0 && GivenS <= Time.StartS;
}

/// <summary>When each of a live detector's answers came: the first that it gave of each time, or those that stood at the end.</summary>
/// <param name="Tracks">Each in order of time.</param>
internal sealed record AnswerTimes(Dictionary<LiveTrack, TimedAnswer[]> Tracks)
{
    public IReadOnlyList<TimedAnswer> this[LiveTrack track] => Tracks.GetValueOrDefault(track, []);

    public AnswerTimes Shift(double byS) =>
        new(
            Tracks.ToDictionary(
                track => track.Key,
                track => Array.ConvertAll(track.Value, one => one with { Time = one.Time.Shift(byS), GivenS = one.GivenS + byS })
            )
        );
}
