using SleepBench.Engine.Bed.Vitals;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Live;

/// <summary>Gives each row of vitals, and its beats, once its delay is up.</summary>
internal sealed class LiveVitals(BedDetector options)
{
    /// <summary>The rows that were given, with their quality.</summary>
    public List<VitalsRow> Rows { get; } = [];

    public IEnumerable<LiveRow> Due(RecentNight recent, bool isLast)
    {
        var night = recent.Night;
        var rows = night.Observed.ListedBeatsS is null ? VitalsTable.WithoutOutliers(night.Vitals, options.MinSqi) : night.Vitals;
        while (Rows.Count < recent.EndEpoch - (isLast ? 0 : LiveBed.EpochsAhead(options.VitalsDelay)))
        {
            int epoch = Rows.Count - recent.FirstEpoch;
            var row = rows[epoch] with { StartS = rows[epoch].StartS + recent.OriginS, SdnnMs = SdnnMs(night, epoch) };
            Rows.Add(row);
            yield return LiveRow.Vitals(row.StartS, new VitalSigns(row.HeartRateBpm, row.BreathingRateBpm, row.SdnnMs));
            foreach (double timeS in night.Heart.BeatsS.Within(Observations.WholeEpoch(epoch), timeS => timeS))
            {
                yield return LiveRow.Beat(recent.OriginS + timeS);
            }
        }
    }

    // SDNN needs beats in half of its five minutes, and of the newest row's only 165 s have passed. A few missed beats would lose it,
    // so its window may then start an epoch earlier.
    private static double SdnnMs(NightAnalysis night, int epoch)
    {
        var time = night.Observed.EpochTime(epoch);
        bool startsEarlier =
            double.IsNaN(night.Vitals[epoch].SdnnMs)
            && epoch == night.Observed.Epochs - 1
            && !night.IsArrhythmic[epoch]
            && night.Presence.IsPresent(time);
        var window = Observations.WholeEpoch(epoch - 1).Widen((HeartSeries.HrvWindowS - VitalsRow.LengthS) / 2);
        return startsEarlier ? night.Heart.SdnnMs(window, new Interval(0, time.EndS)) : night.Vitals[epoch].SdnnMs;
    }
}
