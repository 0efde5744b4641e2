namespace SleepBench.Recordings;

/// <summary>A cell, and the end of the step that brought it.</summary>
internal readonly record struct StampedCell(Interval Time, double Value, double GivenS);

/// <summary>
/// Lays one track's rows over one another in the order in which they came, and keeps for each moment the first estimate and the last.
/// Saying the same again changes nothing.
/// </summary>
internal sealed class TrackHistory
{
    // A longer row counts minute by minute. Otherwise a bout of an hour, told when it ends, would seem to have come at once.
    private const double LongestRowS = 60;
    private const long MostStrokes = 200_000_000;

    public TrackHistory(IReadOnlyList<StampedCell> cells)
    {
        var rows = NewPartsOf(cells);
        double[] edgesS = [.. rows.SelectMany(row => (double[])[row.Time.StartS, row.Time.EndS]).Distinct().Order()];
        var pieces = new Piece[Math.Max(0, edgesS.Length - 1)];
        long strokes = 0;
        foreach (var (index, row) in rows.Index())
        {
            var (from, to) = (Array.BinarySearch(edgesS, row.Time.StartS), Array.BinarySearch(edgesS, row.Time.EndS));
            if ((strokes += to - from) > MostStrokes)
            {
                throw new LiveException("it floods: its rows overlap one another too often. Give only what is new or has changed");
            }

            for (int piece = from; piece < to; piece++)
            {
                pieces[piece].Take(rows, index + 1);
            }
        }

        TimedAnswer[] Answers(Func<Piece, int> choose) =>
            [
                .. from piece in pieces.Index()
                where choose(piece.Item) > 0
                let row = rows[choose(piece.Item) - 1]
                where !double.IsNaN(row.Value)
                from part in ByMinutes(new Interval(edgesS[piece.Index], edgesS[piece.Index + 1]), row.Time)
                select new TimedAnswer(part.Time, row.Value, row.GivenS, Math.Round(row.GivenS - part.RowEndS, 6))
                {
                    WasChanged = piece.Item.Last != piece.Item.First,
                },
            ];
        (First, Final) = (Answers(piece => piece.First), Answers(piece => piece.Last));
    }

    public TimedAnswer[] First { get; }

    public TimedAnswer[] Final { get; }

    // A span that is told again each second, a little longer, would otherwise cost the square of its length.
    private static List<StampedCell> NewPartsOf(IReadOnlyList<StampedCell> cells) =>
        [
            .. cells.Select(
                (cell, index) =>
                    index > 0 && cells[index - 1] is var last && last.Time.StartS == cell.Time.StartS && last.Value.Equals(cell.Value)
                        ? cell with
                        {
                            Time = cell.Time with { StartS = Math.Min(last.Time.EndS, cell.Time.EndS) },
                        }
                        : cell
            ),
        ];

    private static IEnumerable<(Interval Time, double RowEndS)> ByMinutes(Interval piece, Interval row)
    {
        for (
            double minute = Math.Floor((piece.StartS - row.StartS) / LongestRowS);
            row.StartS + (minute * LongestRowS) < piece.EndS;
            minute++
        )
        {
            double endS = Math.Min(row.EndS, row.StartS + ((minute + 1) * LongestRowS));
            var time = new Interval(Math.Max(piece.StartS, row.StartS + (minute * LongestRowS)), Math.Min(piece.EndS, endS));
            if (time.DurationS > 1e-6)
            {
                yield return (time, endS);
            }
        }
    }

    /// <summary>The rows that gave a stretch its first estimate and its last value, counted from 1.</summary>
    private struct Piece
    {
        public int First;
        public int Last;

        public void Take(List<StampedCell> rows, int row)
        {
            double value = rows[row - 1].Value;
            if (First == 0 ? !double.IsNaN(value) : !rows[Last - 1].Value.Equals(value))
            {
                (First, Last) = (First == 0 ? row : First, row);
            }
        }
    }
}
