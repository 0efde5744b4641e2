using System.Text.RegularExpressions;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

internal static partial class ParquetErrors
{
    /// <summary>The first line of its message, less the names of the C++ and .NET types that it passed through.</summary>
    public static string CauseOf(Exception error) => Words.Printable(Cause().Match(error.Message).Groups["cause"].Value);

    [GeneratedRegex(@"^(.*(Exception|Error)\w*(:| \(message:) '?)?(?<cause>.*?)('\))?$", RegexOptions.Multiline)]
    private static partial Regex Cause();
}
