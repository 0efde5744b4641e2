using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>
/// The counts of an older ActiGraph DAT file as a table. They are one stream of numbers between spaces, in which a line may end anywhere.
/// </summary>
internal sealed class SpacedCounts : Table
{
    private readonly int linesAbove;
    private readonly Losses losses = new();
    private readonly IEnumerator<string> lines;
    private readonly Queue<string> waiting = [];
    private readonly string[] cells;
    private long line;
    private long epochs;

    public SpacedCounts(string path, int linesAbove, Header header, ReadOptions options)
        : base(path, header, options)
    {
        (this.linesAbove, line, cells) = (linesAbove, linesAbove, new string[header.Names.Count]);
        lines = TextLines.Read(path, losses, options.Cancellation).Skip(linesAbove).GetEnumerator();
    }

    public override long Line => line;

    public override bool Read()
    {
        for (; waiting.Count < cells.Length; line++)
        {
            if (!lines.MoveNext())
            {
                if (waiting.Count > 0)
                {
                    losses.Skip("epoch", "that is cut short");
                }

                losses.Report(Path, Options);
                return false;
            }

            Array.ForEach(lines.Current.Split([' ', '\t', '\u001A'], StringSplitOptions.RemoveEmptyEntries), waiting.Enqueue);
        }

        Swelling.Count(Path, ++epochs, "epochs", Swelling.FreeRows);
        for (int column = 0; column < cells.Length; column++)
        {
            cells[column] = waiting.Dequeue();
        }

        return true;
    }

    public override string Text(int column) => (uint)column < cells.Length ? cells[column] : "";

    public override double? Number(int column, bool usuallyWhole = false) =>
        Numbers.Parse(this, column, DecimalMark.Point, usuallyWhole, pointIsUsual: true);

    public override Table Reopen() => new SpacedCounts(Path, linesAbove, Header, Options with { Warn = _ => { } });

    public override void Dispose() => lines.Dispose();
}
