using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Running;

/// <summary>One detector's findings on the truth's clock, or why there are none.</summary>
internal sealed record DetectorAnswer(string Name, Findings? Findings, string? Error)
{
    /// <summary>Null unless it was also run on cut nights.</summary>
    public Dictionary<LiveTrack, Reports.Scoring.Peek>? Lookahead { get; init; }
}

/// <summary>
/// The second step of a run: a trial whose signals have gone through its detectors, and whose truth was asked for only then.
/// </summary>
/// <param name="Trial">What was played.</param>
/// <param name="Overview">The little that is kept of the signals.</param>
/// <param name="Answers">The devices' finished findings first, if there are any, and then each detector's.</param>
/// <param name="Truth">What they are scored against.</param>
internal sealed record PlayedTrial(Trial Trial, SignalOverview Overview, IReadOnlyList<DetectorAnswer> Answers, TrialTruth Truth)
{
    public string SignalsDigest { get; private init; } = "";

    /// <param name="trial">What to play.</param>
    /// <param name="cancellation">Stops it.</param>
    /// <param name="listener">Hears what the detectors hear.</param>
    /// <param name="cuts">On how many cut nights each detector is then run again.</param>
    public static PlayedTrial Of(Trial trial, CancellationToken cancellation, ISignalSink? listener = null, int cuts = 0)
    {
        List<GuardedDetection> detections = [];
        try
        {
            detections.AddRange(trial.Detectors.Select(entry => new GuardedDetection(entry, trial.Source!.Info)));
            var recording = trial.Source?.Info ?? trial.Info;
            var (overview, checksum) = (new SignalOverview(recording), new SignalChecksum(recording));
            using var spool = cuts > 0 ? new SignalSpool(recording) : null;
            trial.Source?.Play(
                new Tee([overview, checksum, .. new[] { listener, spool }.OfType<ISignalSink>(), .. detections]),
                cancellation
            );

            // Findings pair with the truth by wall-clock time, so a clock that is set wrong misplaces them.
            double aheadS = (recording.Clock.Start - trial.Info.Clock.Start).TotalSeconds;
            DetectorAnswer Answer(GuardedDetection detection, DetectorEntry entry)
            {
                var answer = new DetectorAnswer(detection.Name, detection.Finish(cancellation), detection.Error);

                // Its log is then written, so a cut night's cannot be lost under it.
                detection.TidyUp();
                answer = spool is null ? answer : new CutNights(spool, cuts, cancellation).Check(entry, answer);
                return answer with { Findings = answer.Findings?.Shift(aheadS + trial.ShiftS) };
            }

            List<DetectorAnswer> answers = [.. detections.Zip(trial.Detectors, Answer)];
            var played = new PlayedTrial(trial, overview, answers, trial.Truth(overview.DurationS)) { SignalsDigest = checksum.Text() };
            return played.WithBrokenLink().WithDevices();
        }
        finally
        {
            detections.ForEach(detection => detection.TidyUp());
        }
    }

    private PlayedTrial WithBrokenLink()
    {
        DetectorAnswer Broken(DetectorAnswer answer) =>
            new(answer.Name, null, $"{answer.Name} lost its link on {Words.Quote(Trial.Info.Name)}: {Truth.Error}");
        return Truth.Error is null ? this : this with { Answers = [.. Answers.Select(Broken)] };
    }

    private PlayedTrial WithDevices()
    {
        List<string> absences = [];
        DetectorAnswer Answer(DeviceFindings device)
        {
            var found = device.Findings.Shift(Trial.ShiftS + device.ShiftS);
            bool isElsewhere =
                found.Body is not null
                && Placement.Extent(found) is { } own
                && Placement.Extent(Truth.Reference) is { } known
                && own.OverlapS(known) <= 0;
            string whose = device.Name == RecordingSettings.DeviceName ? "the device's findings" : $"the findings of {device.Name}";
            absences.AddRange(
                isElsewhere ? [$"{whose} lie wholly outside the reference's time"]
                : found.IsAbsent ? [$"{whose} do not have this recording"]
                : []
            );
            return new DetectorAnswer(device.Name, found with { IsAbsent = isElsewhere || found.IsAbsent }, null);
        }

        List<DetectorAnswer> answers = [.. Truth.Devices.Select(Answer), .. Answers];
        return Truth.Devices.Count == 0 ? this : this with { Answers = answers, Truth = Truth.WithNotes(absences) };
    }
}
