using System.Text;
using System.Text.RegularExpressions;

namespace SleepBench.Tests.Fuzzing;

/// <summary>Damages a file in seeded ways: as a disk or a download does, and with the values that make a small file a huge job.</summary>
internal static partial class Mutator
{
    private const int HeaderBytes = 1024;
    private const int MostRepeats = 3000;

    // Each character stands for one byte.
    private static readonly string[] Bytes = ["ÿÿÿÿ", "ÿÿÿ\x7F", "\x7Fÿÿÿ", "\0\0\0\0", "\0\0\0\x02", "99999999", "\n", "\"", "["];
    private static readonly string[] Numbers =
        "0 -1 0.01 1e-9 0.000001 29 61 9999 86000 600000 34000000 -34000000 2147483648 4000000000 1e15 1e308 -1e308 NaN".Split(' ');
    private static readonly string[] Values = ["null", "", "\"\"", "[]", "{}", "[null]", "true", "0", "\"a\"", "\"\\ud800\"", "\"\\0\""];

    public static byte[] Mutate(byte[] original, RandomStream random)
    {
        string text = Encoding.Latin1.GetString(original);
        for (int left = random.Chance(0.6) ? 1 : 2 + random.Index(3); left > 0 && text.Length > 0; left--)
        {
            text = Once(text, random);
        }

        return Encoding.Latin1.GetBytes(text);
    }

    private static string Once(string text, RandomStream random)
    {
        string Any(string[] choices) => choices[random.Index(choices.Length)];
        string Put(int from, int count, string part) => text[..from] + part + text[Math.Min(text.Length, from + count)..];
        int at = random.Index(random.Chance(0.5) ? Math.Min(text.Length, HeaderBytes) : text.Length);
        string piece = text.Substring(at, Math.Min(text.Length - at, 1 + random.Index(40)));
        string Next(Regex pattern, string part, bool keepsItsWidth = false) =>
            pattern.Match(text, at) is { Success: true } found
                ? Put(found.Index, keepsItsWidth ? Math.Max(found.Length, part.Length) : found.Length, part)
                : Put(at, part.Length, part);
        return random.Index(12) switch
        {
            0 => text[..at],
            1 => Put(at, piece.Length, ""),
            2 => Put(at, 0, string.Concat(Enumerable.Repeat(piece, random.Chance(0.7) ? 1 : random.Index(MostRepeats)))),
            3 or 4 => Put(at, 1, $"{(char)random.Index(256)}"),
            5 when Any(Bytes) is var bytes => Put(at, bytes.Length, bytes),
            6 => Next(Line(), Line().Match(text, random.Index(text.Length)).Value),
            7 or 8 => Next(Value(), Any(Values)),
            9 => Next(Number(), Any(Numbers).PadRight(8), keepsItsWidth: true),
            _ => Next(Number(), Any(Numbers)),
        };
    }

    [GeneratedRegex(@"[0-9]+(\.[0-9]+)?")]
    private static partial Regex Number();

    [GeneratedRegex(@"(?<=[:,\[]\s{0,20})(""[^""\n]{0,200}""(?!:)|\{[^{}]{0,2000}\}|\[[^\[\]]{0,2000}\]|[\w.-]+)")]
    private static partial Regex Value();

    [GeneratedRegex("^.*\n", RegexOptions.Multiline)]
    private static partial Regex Line();
}
