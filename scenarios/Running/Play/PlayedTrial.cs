using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Running;

/// <summary>One detector's findings on the truth's clock, or why there are none.</summary>
internal sealed record DetectorAnswer(string Name, Findings? Findings, string? Error);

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
    public static PlayedTrial Of(Trial trial, CancellationToken cancellation, ISignalSink? listener = null)
    {
        List<GuardedDetection> detections = [];
        try
        {
            detections.AddRange(trial.Detectors.Select(entry => new GuardedDetection(entry, trial.Source!.Info)));
            var recording = trial.Source?.Info ?? trial.Info;
            var (overview, checksum) = (new SignalOverview(recording), new SignalChecksum(recording));
            trial.Source?.Play(new Tee([overview, checksum, listener ?? new Tee(), .. detections]), cancellation);

            // Findings pair with the truth by wall-clock time, so a clock that is set wrong misplaces them.
            double aheadS = (recording.Clock.Start - trial.Info.Clock.Start).TotalSeconds;
            var answers = detections.ConvertAll(detection => new DetectorAnswer(
                detection.Name,
                detection.Finish(cancellation)?.Shift(aheadS + trial.ShiftS),
                detection.Error
            ));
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
