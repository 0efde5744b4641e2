using System.Text.RegularExpressions;
using SleepBench.Recordings.Formats;

namespace SleepBench.Scenarios.Proposing;

/// <summary>A part of a path that may tell whose file it is: a word, a date, or a number with the word before it.</summary>
/// <param name="Text">As the path spells it, such as <c>sub-04</c>.</param>
/// <param name="Word">In lower case and without accents, which a Mac spells in its own way; empty for a bare number or a date.</param>
/// <param name="Number">Without leading zeros, or a date's eight digits; null for a word alone.</param>
internal sealed partial record PathToken(string Text, string Word, string? Number)
{
    private const string Date = "(19|20)[0-9]{2}[-_.]?(0[1-9]|1[0-2])[-_.]?[0-3][0-9]([T_ ]?[0-9]{4,6})?(?![0-9])";

    private static readonly string[] PersonWords =
    [
        "p",
        "s",
        "pp",
        "pt",
        "id",
        "sub",
        "subj",
        "subject",
        "participant",
        "patient",
        "person",
    ];

    private static readonly string[] NightWords = ["n", "night", "ses", "session", "run", "day", "visit"];
    private static readonly string[] VisitWords = ["baseline", "followup", "follow", "up", "pre", "post", "screening", "lab", "home"];
    private static readonly string[] ScorerWords = ["scorer", "rater"];

    public bool IsDate { get; private init; }

    /// <summary>How many numbers with the same word come before it in its path, which tells the two in <c>01_1</c> apart.</summary>
    public int Place { get; private init; }

    public bool NamesAPerson => Number is not null && PersonWords.Contains(Word);

    public bool NamesANight => IsDate || (Number is not null && NightWords.Contains(Word));

    public bool NamesAVisit => VisitWords.Contains(Word);

    public bool NamesAScorer => ScorerWords.Contains(Word);

    /// <summary>What must be the same in two paths, so that <c>P01</c> meets <c>subject_1</c>.</summary>
    public string Key => Number ?? Word;

    /// <summary>In order. What a folder has said already is left out, as BIDS repeats it in each file's name.</summary>
    public static List<PathToken> Of(string path)
    {
        List<PathToken> tokens = [];
        string[] parts = path.Split('/');
        foreach (string part in parts[..^1].Append(FileNames.Stem(parts[^1])))
        {
            var said = tokens.ConvertAll(token => (token.Word, token.Number));
            tokens.AddRange(OfName(part).Where(token => !said.Remove((token.Word, token.Number))).ToList());
        }

        int PlaceOf(PathToken token, int index) =>
            token.Number is null ? 0 : tokens.Take(index).Count(before => before.Word == token.Word && before.Number is not null);
        return [.. tokens.Select((token, index) => token with { Place = PlaceOf(token, index) })];
    }

    public static IEnumerable<PathToken> OfName(string name) =>
        Parts()
            .Matches(name)
            .Select(match =>
                match.Groups["date"].Success
                    ? new PathToken(match.Value, "", string.Concat(match.Value.Where(char.IsAsciiDigit))[..8]) { IsDate = true }
                    : new PathToken(
                        match.Value,
                        Spelling.ColumnKey(match.Groups["word"].Value),
                        match.Groups["number"] is { Success: true } digits ? digits.Value.TrimStart('0').PadLeft(1, '0') : null
                    )
            )
            .SelectMany(Split);

    // In "psg_07" the word says what the file is, and only the number whose it is.
    private static IEnumerable<PathToken> Split(PathToken token) =>
        token is { Word.Length: > 0, Number: not null, NamesAPerson: false, NamesANight: false, NamesAScorer: false }
        && token.Text.Split('-', '_', ' ') is [var word, var number]
            ? [new(word, token.Word, null), new(number, "", token.Number)]
            : [token];

    [GeneratedRegex(@"(?<date>" + Date + @")|(?<word>[\p{L}\p{M}]+)([-_ ]?(?!" + Date + @")(?<number>[0-9]+))?|(?<number>[0-9]+)")]
    private static partial Regex Parts();
}
