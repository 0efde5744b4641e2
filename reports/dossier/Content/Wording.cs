using SleepBench.Reports.Metrics;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Dossier;

/// <summary>How the dossier spells verdicts and numbers. Metrics have the digits that the report gives them.</summary>
internal static class Wording
{
    public const string Undefined = "undefined";
    private const double SmallestP = 0.001;

    public static bool IsAStudy(Node scenario) => scenario["inputs"].Exists;

    public static bool IsRecorded(Node judged) => judged["evidence"].Text == "recorded";

    /// <summary>Only real recordings give a plain "Passed", and a word that is not known is no pass.</summary>
    public static string Verdict(string verdict, Node scenario) =>
        verdict switch
        {
            "passed" => "Passed" + Setting(scenario),
            "failed" => "Failed" + Setting(scenario),
            "waived" => "Waived" + Setting(scenario),
            "error" => "Error",
            _ => "Not judged",
        };

    public static string Verdict(Node judged) =>
        judged["verdict"].Text == "waived" ? "Accepted with waivers" + Setting(judged) : Verdict(judged["verdict"].Text, judged);

    /// <summary>A caption that names where its figures come from.</summary>
    public static string Caption(string what, Node scenario) =>
        $"{what}, scenario {scenario.Name}{(IsRecorded(scenario) ? "" : "," + Setting(scenario))}. Evidence: {scenario["evidence"].Text}.";

    public static string Fixed(double? value, int decimals) => value is null ? Undefined : ReportTable.Number(value, decimals);

    public static string Fixed(Node value, int decimals) => Fixed(value.Number, decimals);

    /// <summary>Empty where a figure does not apply.</summary>
    public static string IfAny(Node value, int decimals) => ReportTable.Number(value.Number, decimals);

    public static string Count(Node value) => IfAny(value, 0);

    public static string Exact(Node value) => Invariant($"{value.Number}");

    public static string Percent(Node share) => share.Number is { } known ? Scoring.Coverage.Percent(known) : "";

    public static string Chance(Node p) => p.Number < SmallestP ? Invariant($"< {SmallestP}") : Fixed(p, 3);

    public static string Range(Node bounds, int decimals) =>
        bounds["lower"].Exists ? $"{Fixed(bounds["lower"], decimals)} to {Fixed(bounds["upper"], decimals)}" : "";

    public static string Title(string metric) => MetricCatalog.Find(metric)?.TitleWithUnit ?? metric;

    public static string Value(string metric, double? value, int extraDigits = 0) =>
        MetricCatalog.Find(metric)?.Format(value, extraDigits) ?? Fixed(value, 3 + extraDigits);

    public static string Range(string metric, Node lower, Node upper) =>
        lower.Exists ? $"{Value(metric, lower.Number)} to {Value(metric, upper.Number)}" : "";

    public static string Range(string metric, Node bounds) => Range(metric, bounds["lower"], bounds["upper"]);

    public static string Sentence(string text) => text.Length == 0 || text.EndsWith('.') ? text : text + ".";

    private static string Setting(Node judged) =>
        judged["evidence"].Text switch
        {
            "recorded" => "",
            "replayed" => " in simulation, on replayed physiology",
            _ => " in simulation",
        };
}
