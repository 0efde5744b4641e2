using static SleepBench.Reports.Dossier.Wording;

namespace SleepBench.Reports.Dossier;

/// <summary>What was tested, for which requirements, and what was waived.</summary>
internal static class RecordText
{
    public static IEnumerable<string[]> Facts(RunRecord? record) =>
        record is null
            ? []
            :
            [
                ["Run on", Invariant($"{record.Date.UtcDateTime:yyyy-MM-dd HH:mm} UTC")],
                .. record.Label is { } label
                    ?
                    [
                        ["Build", label],
                    ]
                    : Array.Empty<string[]>(),
                .. record.Fields.Select(field => new[] { field.Key, field.Value }),
            ];

    public static void AddRequirements(Document document, FinishedRun run)
    {
        // Criteria are numbered through the whole run.
        int NumberOf(Node traced) =>
            run.Scenarios.TakeWhile(one => one.Name != traced["scenario"].Text).Sum(one => one["gates"].Items.Count)
            + (int)(traced["number"].Number ?? 0);
        string Criterion(Node traced) => Invariant($"No. {NumberOf(traced)}: {Verdict(traced["verdict"].Text, traced).ToLowerInvariant()}");
        document.Table(
            "Requirements, and the criteria that test them.",
            ["Requirement", "Description", "Criteria", "Result"],
            run.Root["requirements"]
                .Items.Select(one =>
                    new[]
                    {
                        one["id"].Text,
                        one["is_listed"] is { Exists: true, IsTrue: false } ? "Not in the list of requirements" : one["description"].Text,
                        string.Join("; ", one["gates"].Items.Select(Criterion)),
                        one["gates"].Items.Count == 0
                            ? "Not tested"
                            : Verdict(one["verdict"].Text, one["gates"].Items.MinBy(gate => gate["evidence"].As<Recordings.Evidence>())),
                    }
                )
        );
        document.Table(
            "Waivers.",
            ["Criterion", "Reason", "Bound", "Expires", "In this run"],
            run.Root["waivers"]
                .Items.Select(one =>
                    new[]
                    {
                        one["waiver"]["gate"].Text,
                        one["waiver"]["reason"].Text,
                        Exact(one["waiver"]["bound"]),
                        one["waiver"]["expires"].Text,
                        one["detail"].Text,
                    }
                ),
            "A waived criterion has failed. Its waiver accepts that, as far as the bound and until the date."
        );
    }

    public static void AddPrograms(Document document, RunRecord? record) =>
        document.Table(
            "Programs under test.",
            ["Detector", "File", "Bytes", "SHA-256"],
            (record?.Programs ?? []).Select(file =>
                new[]
                {
                    file.Detector ?? "",
                    file.File + (file.ChangedDuringRun ? " (changed during the run)" : ""),
                    Invariant($"{file.Bytes:N0}"),
                    file.Sha256,
                }
            )
        );
}
