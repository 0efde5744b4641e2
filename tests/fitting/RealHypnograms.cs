using System.Globalization;
using SleepBench.Recordings.Formats;
using SleepBench.Reports.Realism;
using SleepBench.Scenarios.Realism;
using SleepBench.Simulator;

namespace SleepBench.Fitting;

/// <summary>One real night, as each of its scorers saw it.</summary>
internal sealed record ScoredNight(string Person, double? AgeYears, List<Hypnogram> Scorings)
{
    // Recordings begin some time before lights-off, which they do not mark.
    private const double UsualLatencyS = 900;

    public IEnumerable<Sample> Samples => Scorings.SelectMany(scoring => HypnogramFeatures.Of(Person, scoring));

    /// <summary>A simulated night as long as this one, of someone as old.</summary>
    public Hypnogram Twin(SimulationPlan plan, long seed, string subject)
    {
        var sleeper = plan.Sleeper with { AgeYears = AgeYears ?? plan.Sleeper.AgeYears };
        var (whole, onsetS) = (Scorings[0].Extent, SleepPeriods.Bouts(Scorings[0]).First().StartS);
        plan = plan with { Sensors = [], DurationS = whole.EndS - Math.Max(whole.StartS, onsetS - UsualLatencyS), Sleeper = sleeper };
        var night = new SimulatedRecording(plan, seed, subject, chunkS: 3000);
        night.Play(new Tee(), CancellationToken.None);
        return night.Truth().Hypnogram!;
    }
}

/// <summary>The real hypnograms that edition 2 is fitted to, and tested on. Each method takes its data set's folder.</summary>
internal static class RealHypnograms
{
    public static List<ScoredNight> Dreem(string folder, string cohort) =>
        [
            .. Enumerable
                .Range(1, 5)
                .SelectMany(scorer =>
                    StageTable.Read(
                        Path.Combine(folder, "dreem.csv.gz"),
                        new ReadOptions { StageColumn = Invariant($"scorer_{scorer}"), Where = ReadOptions.ParseWhere($"cohort={cohort}") }
                    )
                )
                .GroupBy(night => night.Name, night => night.Hypnogram)
                .Select(own => new ScoredNight(own.Key, null, [.. own])),
        ];

    public static List<ScoredNight> Boas(string folder)
    {
        var labels = StageLabels.ParseList("0=wake,1=n1,2=n2,3=n3,4=rem,8=unscored");
        return
        [
            .. from row in File.ReadLines(Path.Combine(folder, "participants.tsv")).Skip(1).Select(line => line.Split('\t'))
               let path = Path.Combine(folder, row[0], "eeg", $"{row[0]}_task-Sleep_acq-psg_events.tsv")
               where File.Exists(path) && char.IsAsciiDigit(row[1][0])
               let night = StageTable.Read(path, new ReadOptions { StageColumn = "stage_hum", Labels = labels })[0]
               select new ScoredNight(row[4], double.Parse(row[1], CultureInfo.InvariantCulture), [night.Hypnogram]),
        ];
    }

    public static List<ScoredNight> Cgmh(string folder) =>
        [
            .. Directory
                .GetFiles(folder, "*.epochs.csv")
                .Order(StringComparer.Ordinal)
                .Select(path => new ScoredNight(FileNames.Record(path), null, [StageTable.Read(path, new ReadOptions())[0].Hypnogram])),
        ];

    /// <summary>The third that <c>realism</c> would set aside, or the other two.</summary>
    public static List<ScoredNight> Part(this List<ScoredNight> nights, bool setAside)
    {
        var thirds = CohortSplit.Thirds(nights.Select(night => night.Person));
        return nights.FindAll(night => (thirds[night.Person] == 0) == setAside);
    }
}
