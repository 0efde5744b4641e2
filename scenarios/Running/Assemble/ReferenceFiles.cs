using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Running;

/// <summary>One scorer's stages, and the consensus of the others that they are measured against.</summary>
internal sealed record Scorer(string Name, Findings Own, Findings Others, bool HasOwnClock);

/// <summary>The truth of one entry: a file, several that complete each other, or several scorers.</summary>
internal sealed class ReferenceFiles
{
    private readonly List<(string Path, string? Scorer, FindingsFiles Files)> parts = [];

    public ReferenceFiles(RecordingSettings entry, string folder, ReadOptions options)
    {
        foreach (var (index, name) in entry.Reference.Index())
        {
            string path = Path.Combine(folder, name);
            var own = index == 0 ? options with { GroupColumn = entry.GroupColumn, StageColumn = entry.ReferenceColumn } : options;
            parts.AddRange(
                index == 0 && entry.Scorers.Count > 0
                    ? entry.Scorers.Select(column =>
                        (path, (string?)column, new FindingsFiles(path, own with { StageColumn = column }, isReference: true))
                    )
                    : [(path, entry.Consensus ? Invariant($"scorer_{index + 1}") : null, new FindingsFiles(path, own, isReference: true))]
            );
        }

        // A table with no rows is as good as absent, but a scorer must not drop out unnoticed.
        if (parts.Exists(part => part.Files.Names.Count > 0))
        {
            parts.RemoveAll(part => part.Scorer is null && part.Files.Names.Count == 0);
        }
    }

    public string FirstPath => parts[0].Path;

    /// <summary>The first file, which says what recordings there are.</summary>
    public FindingsFiles First => parts[0].Files;

    /// <summary>
    /// A scoring with only seconds is taken to start with the first file that has a clock, and one with no date takes that file's.
    /// </summary>
    public StagedRecording AnchorOf(string name)
    {
        var anchor = First.AnchorOf(name);
        var clocks = parts.Select(part => part.Files.AnchorOf(NameIn(part, name)).Clock).OfType<WallClock>();
        if (anchor is { Clock: null, Timing: StageTiming.Seconds })
        {
            return anchor with { Clock = clocks.FirstOrDefault() };
        }

        return
            anchor.Clock is { Kind: ClockKind.TimeOfDay } undated && clocks.FirstOrDefault(clock => clock.Kind > undated.Kind) is { } dated
            ? anchor with
            {
                Clock = dated.SetAhead(TimeSpan.FromSeconds(StagePairing.SecondsBetween(dated, undated))),
            }
            : anchor;
    }

    public (Findings Truth, List<Scorer> Scorers) For(string name, StagedRecording anchor, StepNumbers steps)
    {
        var read = parts.ConvertAll(part => (part.Path, part.Scorer, Findings: part.Files.For(NameIn(part, name), anchor, steps)));
        var truth = read.Select(part => part.Findings).Aggregate((all, more) => all.Or(more));
        var scorings = read.Where(part => part.Scorer is not null)
            .Select(part =>
                (
                    part.Path,
                    Name: part.Scorer!,
                    Stages: part.Findings.Hypnogram ?? throw new InputException(part.Path, "found no stages, expected one scorer's")
                )
            )
            .ToList();
        Findings ConsensusOf(Func<string, bool> counts) =>
            new() { Hypnogram = Consensus.Of([.. scorings.Where(one => counts(one.Name)).Select(one => one.Stages)]), InBed = truth.InBed };
        return scorings.Count == 0
            ? (truth, [])
            : (
                ConsensusOf(_ => true).Or(truth),
                scorings.ConvertAll(one => new Scorer(
                    one.Name,
                    new Findings { Hypnogram = one.Stages },
                    ConsensusOf(other => other != one.Name),
                    HasOwnClock: read.Count(part => part.Path == one.Path) == 1
                ))
            );
    }

    private string NameIn((string Path, string? Scorer, FindingsFiles Files) part, string name) =>
        part.Files.Names.Contains(name) || part.Files == First ? name
        : part.Files.Names is [var only] && First.Names.Count == 1 ? only
        : throw new InputException(
            part.Path,
            $"found {Words.Some(part.Files.Names)}, expected the recording {Words.Quote(name)} as in the first file of the reference"
        );
}
