using SleepBench.Recordings.Settings;
using static SleepBench.Reports.Dossier.Wording;

namespace SleepBench.Reports.Dossier;

/// <summary>What a dossier says that its run's results do not. A title, device or firmware replaces the run's own.</summary>
internal sealed record DossierOptions(DateOnly Date)
{
    public string? Title { get; init; }

    public string? Device { get; init; }

    public string? Firmware { get; init; }

    /// <summary>What repeats the run; null if that was not kept.</summary>
    public string? Command { get; init; }
}

/// <summary>The dossier from its first page to its last.</summary>
internal static class DossierText
{
    private const int DigestInTheFooter = 12;
    private static readonly string[] Roles = ["Prepared by", "Reviewed by", "Approved by"];

    public static Document Of(FinishedRun run, DossierOptions options)
    {
        string title = options.Title
            ?? (run.Scenarios.Select(one => one["about"]["title"].Text).Distinct().ToList() is [[_, ..] shared] ? shared : null)
            ?? $"Test of {(run.Scenarios is [var only] ? only.Name : Words.Count(run.Scenarios.Count, "scenario"))}";
        string date = Invariant($"{options.Date:yyyy-MM-dd}");
        var document = new Document(title, $"{Verdict(run.Root)} · {date} · results {run.Sha256[..DigestInTheFooter]}", options.Date);
        document.Say(title, Style.Title);
        document.Facts([
            ["Date", date],
            ["Device", options.Device ?? About(run, "device")],
            ["Firmware", options.Firmware ?? About(run, "firmware")],
            ["Detectors", string.Join(", ", run.Scenarios.SelectMany(one => one["detectors"].Items).Select(one => one.Name).Distinct())],
            ["Evidence", string.Join(", ", run.Scenarios.Select(one => one["evidence"].Text).Distinct())],
            ["Scored with", $"{run.Root["tool"].Text} {run.Root["version"].Text}"],
            .. RecordText.Facts(run.Record),
        ]);
        CriteriaText.AddVerdict(document, run);
        document.Say("This document reports one run against the criteria below. It claims conformity to no standard.");
        CriteriaText.Add(document, run);
        FlowText.Add(document, run);
        PeopleText.AddParticipants(document, run);
        MethodsText.Add(document, run);
        AgreementText.Add(document, run);
        PeopleText.AddSubgroups(document, run);
        LimitationsText.Add(document, run);
        AddRepeating(document, run, options.Command);
        document.Heading(1, "Signatures");
        document.Form("Signatures.", ["Role", "Name", "Signature", "Date"], Roles.Select(role => new[] { role, "", "", "" }));
        AddInputs(document, run);
        return document;
    }

    // A device that only some scenarios name must not be credited with the others.
    private static string About(FinishedRun run, string key)
    {
        var stated = run.Scenarios.GroupBy(one => one["about"][key].Text is [_, ..] text ? text : "not stated", one => one.Name).ToList();
        return stated is [var all] ? all.Key : string.Join("; ", stated.Select(some => $"{some.Key} ({string.Join(", ", some)})"));
    }

    private static void AddRepeating(Document document, FinishedRun run, string? command)
    {
        document.Heading(1, "Repeating the run");
        document.Say(
            command is null
                ? "The command was not kept with these results. Run the same scenarios with the seeds below."
                : "This command repeats the run, in the folder that it was started from:"
        );
        document.Say(command ?? "", Style.Command);
        document.Say($"Every figure in this document is from the {RunFiles.Results} whose SHA-256 is {run.Sha256}.");
        document.Say(
            run.Budgets is { Gates: [_, ..] } used
                ? $"CPU time and memory are from the {Budgets.File.Name} beside it, measured on {used.Machine}."
                : ""
        );
        document.Table(
            "Seeds and digests.",
            ["Scenario", "Seed", "Simulator edition", "Digest of the nights", "Digest of the references"],
            run.Scenarios.Select(one =>
                new[] { one.Name, one["seed"].Spelling, Count(one["edition"]), one["nights_digest"].Text, one["reference_digest"].Text }
            ),
            "Two runs on the same signals and references have the same digests."
        );
    }

    // It comes last because a large study has thousands.
    private static void AddInputs(Document document, FinishedRun run)
    {
        document.Heading(1, "Checksums of the inputs");
        RecordText.AddPrograms(document, run.Record);
        if (run.Scenarios.Any(one => one["inputs"].Items.Count == 0))
        {
            document.Say("A scenario that lists no recordings has no checksums. Its seed and digests above identify its nights.");
        }

        foreach (var scenario in run.Scenarios)
        {
            document.Table(
                Caption("Input files", scenario),
                ["File", "Bytes", "SHA-256"],
                scenario["inputs"].Items.Select(input => new[] { input["file"].Text, Count(input["bytes"]), input["sha256"].Text })
            );
        }
    }
}
