using System.Globalization;
using SleepBench.Recordings.Settings;

namespace SleepBench.Cli.Terminal;

/// <summary>Where a command talks: results go to <see cref="Out"/>, and progress, warnings and errors to <see cref="Error"/>.</summary>
internal sealed record Io(TextWriter Out, TextWriter Error, CancellationToken Cancellation)
{
    public static bool AllowsColour =>
        string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR")) && Environment.GetEnvironmentVariable("TERM") != "dumb";

    public bool OutputIsTerminal { get; init; }

    public bool ErrorIsTerminal { get; init; }

    public static string Number(double? value, int decimals) =>
        value?.ToString(Invariant($"F{decimals}"), CultureInfo.InvariantCulture) ?? "undefined";

    public void Line(string text = "") => Out.WriteLine(Words.Printable(text));

    public void Warn(string message)
    {
        // A file may be read on another thread than the one that reports its findings.
        lock (Error)
        {
            Error.WriteLine($"warning: {Words.Printable(message)}");
        }
    }

    public void Problem(string message) => Error.WriteLine($"error: {Words.Printable(message)}");

    /// <summary>
    /// Prints aligned columns, never wrapped, so that logs can be searched. Verdicts in the first are coloured on a terminal.
    /// </summary>
    public void Table(IEnumerable<string[]> table)
    {
        var rows = table.Select(row => Array.ConvertAll(row, Words.Printable)).ToList();
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        bool colour = OutputIsTerminal && AllowsColour;
        foreach (string[] row in rows)
        {
            string line = string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd();
            Out.WriteLine(
                colour && row[0] is "PASS" or "FAIL" or "ERROR"
                    ? $"\e[{(row[0] == "PASS" ? 32 : 31)}m{row[0]}\e[0m{line[row[0].Length..]}"
                    : line
            );
        }
    }
}
