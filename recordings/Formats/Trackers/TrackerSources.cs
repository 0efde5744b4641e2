using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>One device or app, with its sessions in order of their start. They all have stages, or none has.</summary>
internal sealed record TrackerSource(string Name, bool IsNamedByVendor, List<TrackerSession> Sessions);

/// <summary>Turns a log into the sessions of each source, and picks the source that the user asked for.</summary>
internal static class TrackerSources
{
    /// <summary>Samples further apart than this are separate sessions.</summary>
    public const double SessionGapS = 3600;

    private const double WithingsEpochS = 60;

    /// <summary>At least one.</summary>
    public static List<TrackerSource> Of(TrackerLog log)
    {
        List<TrackerSource> sources = [];
        foreach (var vendor in log.Devices.GroupBy(device => device.Vendor))
        {
            var devices = vendor.Select(device => (Device: device, Sessions: Sessions(device))).ToList();
            List<TrackerSession> staged =
            [
                .. devices.SelectMany(one => one.Sessions).Where(session => session.Spans.Count > 0).OrderBy(session => session.Start.S),
            ];
            bool hasTotals = devices.Exists(one => one.Sessions.Exists(session => session.Totals is not null));
            bool IsKept(TrackerSession session) => staged.Count > 0 ? session.Spans.Count > 0 : session.Totals is not null || !hasTotals;
            foreach (var (device, sessions) in devices)
            {
                foreach (var _ in sessions.Where(session => !IsKept(session) && session.Totals is not null && !IsAmong(staged, session)))
                {
                    log.Skip("nights with totals but no stages; to score totals, name the file of totals itself");
                }

                if (sessions.FindAll(IsKept) is [_, ..] kept)
                {
                    sources.Add(new TrackerSource(device.Name.Length > 0 ? device.Name : vendor.Key, device.Name.Length > 0, kept));
                }
            }
        }

        log.WarnOfLosses();
        return sources.Count > 0
            ? [.. sources.OrderBy(source => source.Name, StringComparer.Ordinal)]
            : throw new InputException(log.Path, "found a tracker's export with no sleep in it, expected stages or a night's totals");
    }

    /// <summary>By its whole name, or by a part that only one has. Apple's names have curly quotes and spaces that do not break.</summary>
    public static TrackerSource Choose(List<TrackerSource> sources, TrackerLog log)
    {
        if (log.Options.Source is not { } wanted || sources is [{ IsNamedByVendor: false }])
        {
            return sources is [var only] ? only : throw new InputException(log.Path, Several(sources));
        }

        Predicate<TrackerSource>[] tests =
        [
            source => source.Name == wanted,
            source => Words.Key(source.Name) == Words.Key(wanted),
            source => Words.Key(source.Name).Contains(Words.Key(wanted), StringComparison.Ordinal),
        ];
        return tests.Select(sources.FindAll).FirstOrDefault(found => found.Count > 0) switch
        {
            [var one] => one,
            { } several => throw new InputException(log.Path, Several(several)),
            null => throw new InputException(
                log.Path,
                $"found no sleep from the source {Words.Quote(wanted)}, expected one of {Words.Some(sources.Select(one => one.Name), 30)}"
            ),
        };
    }

    public static string Several(List<TrackerSource> sources) =>
        $"found sleep from the sources {Words.Some(sources.Select(one => one.Name), 30)}. Choose one with --source (in a scenario, source)";

    private static bool IsAmong(List<TrackerSession> ordered, TrackerSession session) =>
        Sorted.CountLeading(ordered, other => other.Start.S < session.EndS) is var before and > 0
        && ordered[before - 1].EndS > session.Start.S;

    private static List<TrackerSession> Sessions(DeviceLog device)
    {
        var runs = TrackerSession.Runs(
            device.Samples.Where(one => one.DurationS > 0).OrderBy(one => one.Start.S),
            one => new(one.Start.S, one.EndS),
            SessionGapS
        );
        List<TrackerSession> sessions =
        [
            .. device.Sessions,
            .. device.Vendor == AppleHealth.Format
                ? runs.SelectMany(AppleHealth.Sessions)
                : runs.Select(run => TrackerSession.Of(run, WithingsEpochS)),
        ];
        List<VitalSample> vitals = [.. device.Vitals.Distinct().OrderBy(one => one.Start.S)];
        if (sessions.Count == 0)
        {
            sessions.AddRange(
                TrackerSession
                    .Runs(vitals, one => new(one.Start.S, one.Start.S + one.DurationS), SessionGapS)
                    .Select(run => new TrackerSession(run[0].Start, run[^1].Start.S + run[^1].DurationS - run[0].Start.S))
            );
        }

        int Before(double timeS) => Sorted.CountLeading(vitals, one => one.Start.S < timeS);
        return
        [
            .. sessions
                .Where(session => session.DurationS > 0)
                .OrderBy(session => session.Start.S)
                .Select(session => session with { Vitals = vitals[Before(session.Start.S)..Before(session.EndS)] }),
        ];
    }
}
