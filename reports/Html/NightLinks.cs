using SleepBench.Recordings;
using SleepBench.Recordings.Formats;

namespace SleepBench.Reports.Html;

/// <summary>Where one scenario's part of the report leads: to a night's page if it has one, and otherwise to its person's row.</summary>
internal sealed class NightLinks
{
    public const string Folder = "pages";

    // More would make the report heavy and slow to open.
    private const int MaxRows = 2500;
    private const double AroundMomentS = 300;

    private readonly string scenario;
    private readonly IReadOnlySet<(string Scenario, string Night)> pages;
    private readonly Dictionary<string, int> rows;

    /// <param name="scenario">What is reported.</param>
    /// <param name="id">Of its section.</param>
    /// <param name="pages">The run's nights that get a page.</param>
    public NightLinks(ScenarioResult scenario, string id, IReadOnlySet<(string Scenario, string Night)> pages)
    {
        (this.scenario, this.pages, Table) = (scenario.Name, pages, id + "p");
        NightsOf = scenario.Nights.ToLookup(night => night.Subject, night => night.Name);
        People = [.. scenario.FailedNights.Concat(scenario.Nights).Select(night => night.Subject).Distinct().Take(MaxRows)];
        rows = People.Index().ToDictionary(one => one.Item, one => one.Index + 1);
    }

    /// <summary>The id of the table of people. With a row's number, it is that row's.</summary>
    public string Table { get; }

    /// <summary>Those who have a row, the failed ones first.</summary>
    public IReadOnlyList<string> People { get; }

    public ILookup<string, string> NightsOf { get; }

    /// <summary>What names a gate in a page's address.</summary>
    public static string KeyOfGate(int place) => Invariant($"gate{place + 1}");

    public static string FileOf(string scenario, string night) =>
        FileNames.Fitted($"{FileNames.Safe(scenario)}.{FileNames.Safe(night)}") + ".html";

    /// <summary>Null for one who has no row.</summary>
    public int? RowOf(string subject) => rows.TryGetValue(subject, out int row) ? row : null;

    /// <summary>Null for a night that has no page.</summary>
    public string? PageOf(string night) =>
        pages.Contains((scenario, night)) ? $"{Folder}/{Uri.EscapeDataString(FileOf(scenario, night))}" : null;

    /// <summary>The page on a view, with the cursor at a moment.</summary>
    public string? PageOf(string night, Interval view, double atS) =>
        PageOf(night) is { } page ? Invariant($"{page}#from={view.StartS:0.###}&to={view.EndS:0.###}&at={atS:0.###}") : null;

    /// <summary>Where a point of a plot leads.</summary>
    public string Of(ValuePair pair) =>
        (
            pair.At is var (night, timeS) ? PageOf(night, new Interval(timeS, timeS).Widen(AroundMomentS), timeS)
            : NightsOf[pair.Subject].ToList() is [var only] ? PageOf(only)
            : null
        ) ?? Invariant($"#{Table}{RowOf(pair.Subject)}");
}
