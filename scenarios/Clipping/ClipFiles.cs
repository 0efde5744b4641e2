using System.Text;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Exams;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Clipping;

/// <summary>Writes a clip: a folder of signals that starts at second 0, with its truth, its scenario and a C header.</summary>
internal sealed record ClipFiles(RemadeNight Night, ClipPlan Plan)
{
    public const string ScenarioFile = "clip.yaml";
    public const string FindingsFolder = "findings";

    // Beyond this a header is hundreds of megabytes, which no compiler of firmware takes.
    private const long MaxHeaderSamples = 10_000_000;

    public SignalFormat Format { get; init; }

    /// <summary>Whether the detector cannot run here, as a device or a rig's hub cannot, so that the clip holds what it found.</summary>
    public bool HoldsFindings =>
        Plan.Gate is { Gate.Detector: var name }
        && (name == Night.Of.Listed.Recipe.RigDetector || Night.Of.Scenario.Settings.Detectors.All(entry => entry.Identity.Name != name));

    public bool FitsAHeader =>
        Signals is { } signals && signals.Info.Channels.Sum(one => one.RateHz) * Plan.Signals.DurationS <= MaxHeaderSamples;

    public ISignalSource? Signals => Night.Shown.Signals?.Cut(Plan.Signals, channel => !Plan.LeftOut.Contains(channel));

    /// <param name="folder">Where it goes.</param>
    /// <param name="withHeader">A clip that is only tried needs none.</param>
    /// <param name="cancellation">Stops the writing.</param>
    public void Write(string folder, bool withHeader, CancellationToken cancellation)
    {
        using var output = new StagedOutput();
        var files = new NightFolder(output, folder, Night.Trial.Evidence, Night.Of.Listed.Name, Night.Of.Listed.Seed);
        var truth = new RecordingInfo(Night.Listed.Name, Night.Trial.Info.Clock.From(Plan.Signals.StartS), []);
        var (signals, side) = (Signals, Night.Shown.Signals?.Info.Side);
        var heard = signals is null ? truth : signals.Info with { Name = truth.Name };
        void WriteTheRest(FolderWriter beside)
        {
            using (var scenario = beside.Create(ScenarioFile))
            {
                scenario.Write(Encoding.UTF8.GetBytes(ClipScenario.Text(this, folder)));
            }

            if (withHeader && FitsAHeader)
            {
                SampleHeader.Write(
                    beside.Create(SampleHeader.FileName),
                    heard,
                    (channel, sink) => Night.Shown.Signals!.Cut(Plan.Signals, one => one == channel).Play(sink, cancellation),
                    Plan.Scored.Shift(-Plan.Signals.StartS)
                );
            }
        }

        files.WriteSignals(heard, Format, sink => signals!.Play(sink, cancellation), side, WriteTheRest);
        files.WriteFindings(NightFolder.Truth, side, (tables, _) => tables.AddTruth(truth, Truth(), Faults()));
        if (HoldsFindings)
        {
            var found = Night.FindingsOf(Plan.Gate!.Gate.Detector!)!.Within(Plan.Gate.TimeIn(Plan.Scored)).Shift(-Plan.Signals.StartS);
            files.WriteFindings(FindingsFolder, side, (tables, _) => tables.Add(truth, found));
        }

        cancellation.ThrowIfCancellationRequested();
        output.Commit();
    }

    // A beat that the truth lacks is a false one even in time that is not scored, so all the clip's beats stay.
    private Findings Truth()
    {
        var whole = Night.Exam.Reference;
        var cut = whole.Within(Plan.Gate?.TimeIn(Plan.Scored) ?? new TimeSet([Plan.Scored]));
        var beatsS = HoldsFindings ? cut.Body?.BeatsS : whole.Body?.BeatsS?.Where(Plan.Signals.Contains).ToList();
        return (cut with { Body = cut.Body is null ? null : cut.Body with { BeatsS = beatsS } }).Shift(-Plan.Signals.StartS);
    }

    private IEnumerable<InjectedFault> Faults() =>
        from fault in Night.Shown.Faults.Concat(Night.Shown.LinkFaults)
        let time = fault.Effect(Math.Max(fault.Interval.EndS, Plan.Signals.EndS))
        where time.OverlapS(Plan.Signals) > 0 || Plan.Signals.Contains(time.StartS)
        let part = new Interval(Math.Max(time.StartS, Plan.Signals.StartS), Math.Min(time.EndS, Plan.Signals.EndS))
        select fault with
        {
            Interval = part.Shift(-Plan.Signals.StartS),
        };
}
