using System.Text.Json;
using SleepBench.Recordings;
using SleepBench.Reports.Comparing;

namespace SleepBench.Reports.Dossier;

/// <summary>A run as its <c>results.json</c> tells it.</summary>
/// <param name="Root">The whole file.</param>
/// <param name="Sha256">Of its text with line feeds, which is how it is written.</param>
internal sealed record FinishedRun(Node Root, string Sha256)
{
    public IReadOnlyList<Node> Scenarios { get; } = Root["scenarios"].Items;

    /// <summary>From the file beside it; null if there is none.</summary>
    public RunRecord? Record { get; private init; }

    /// <summary>Likewise.</summary>
    public Budgets? Budgets { get; private init; }

    /// <param name="path">A run's folder, or its results.</param>
    public static FinishedRun Read(string path)
    {
        string file = StoredRun.FileOf(path);
        if (!File.Exists(file))
        {
            throw new InputException(file, $"found no such file, expected the folder of a run or its {RunFiles.Results}");
        }

        string text = StoredRun.TextOf(file);
        StoredRun.Parse(text, file);
        var run = Parse(text, file);
        return run.HasAFalsePass()
            ? throw new InputException(
                file,
                "found a verdict of passed that its gates do not bear out, expected the file as it was written"
            )
            : run with
            {
                Record = RunRecord.File.Beside(file, run.Sha256),
                Budgets = Budgets.File.Beside(file, run.Sha256),
            };
    }

    public static FinishedRun Parse(string text, string file) =>
        new(new Node(JsonSerializer.Deserialize<JsonElement>(text), "", file), StoredRun.DigestOf(text));

    private static bool Passed(Node judged) => judged["verdict"].Text == "passed";

    private static bool BearsOutAPass(Node scenario) =>
        scenario["gates"].Items is [_, ..] gates
        && gates.All(gate => gate["passed"].IsTrue)
        && !scenario["detectors"].Items.Any(detector => detector["error"].Exists);

    private bool HasAFalsePass() =>
        Scenarios.Any(scenario => Passed(scenario) && !BearsOutAPass(scenario))
        || (
            Passed(Root)
            && (!Scenarios.Any(Passed) || Scenarios.Any(scenario => scenario["verdict"].Text is "failed" or "error" or "waived"))
        );
}
