namespace SleepBench.Tests.Scenarios;

/// <summary>Bugs that a model wrote as a firmware team would make them, without sight of the operators or the gates.</summary>
[Category("Slow")]
internal sealed class FirmwareBugTests
{
    private static IEnumerable<string> Names => FirmwareBugs.All.Select(bug => bug.Name);

    [TestCaseSource(nameof(Names))]
    public void Release_CatchesIt(string name)
    {
        var (_, detector, spoil) = FirmwareBugs.All.Single(bug => bug.Name == name);
        var failures = ReleaseRun
            .Failures(detector, night => spoil(new RecordingInfo(night.Exam.Recording, night.Exam.Clock, []), night.Findings))
            .Select(one => $"{one.Scenario} {one.Judgement.Gate.Metric} {one.Judgement.Gate.Scope}".TrimEnd())
            .ToList();
        TestContext.Out.WriteLine(Invariant($"{name} fails {failures.Count} gates: {string.Join("; ", failures.Take(5))}"));
        Assert.That(failures, Is.Not.Empty);
    }
}
