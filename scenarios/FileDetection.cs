using SleepBench.Engine.Bed;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios;

/// <summary>Runs one detector over every recording of a file or folder, into a findings folder and perhaps a store.</summary>
internal sealed record FileDetection(string Input, DetectorEntry Detector, string Folder, ReadOptions Options)
{
    public StoreTarget? Store { get; init; }

    public int Jobs { get; init; } = 1;

    /// <summary>Told what an outside program printed.</summary>
    public Action<CommandLog>? Log { get; init; }

    /// <returns>How many sessions were stored, and how many earlier ones they replaced.</returns>
    public (int Stored, int Replaced) Write(Action<RecordingInfo, Findings> found)
    {
        bool isSeveral = SignalFiles.Find(Input, Detector.Use).Count > 1;
        CheckStore(isSeveral);
        using var writer = new DetectionWriter(Folder, Detector);
        List<StoredRecording> toStore = [];
        var origins = Store is null ? null : new RecordingOrigins(Input, Detector.Use);
        var watch = Store is null ? null : new StoreWatch(Store.Path);

        // Reading a table of many series takes as long as writing its findings, so the two overlap.
        var sources = SignalFiles.Read(Input, Options, Detector.Use);
        foreach (
            var first in Workers.InOrder(
                Jobs > 1 && Detector.Use == SensorUse.Wrist ? Workers.Ahead(sources) : sources,
                Jobs,
                (source, cancellation) => Detect(source, origins, Recalling(PersonOf(source, origins)), cancellation),
                Options.Cancellation
            )
        )
        {
            var (source, findings, stored) = watch is null ? first : Watched(first, watch, origins);
            writer.Add(source.Info, findings, isSeveral);
            toStore.AddRange(stored is null ? [] : [stored]);
            found(source.Info, findings);
        }

        writer.Commit(
            SignalFiles.Find(Input, Detector.Use).SelectMany(files => files).Min(FolderManifest.EvidenceOf),
            Options.Cancellation
        );
        var (replaced, changes) = Store is null
            ? (0, [])
            : StoreFile.Transact(Store.Path, store => NightStore.Add(store, toStore), afterBusy: StoreFile.FindingsAreSafe);
        watch?.Untold(changes).ToList().ForEach(Options.Warn);
        return (toStore.Sum(one => one.Findings.Bed!.Nights.Count), replaced);
    }

    private string PersonOf(ISignalSource source, RecordingOrigins? origins) =>
        Store?.Person ?? origins?.SubjectOf(source.Info.Name) ?? source.Info.Name;

    // Templates from before a change of the sensor are out of date, so a night that started from them is analysed again.
    private Detected Watched(Detected night, StoreWatch watch, RecordingOrigins? origins)
    {
        var changes = watch.Add(night.ToStore!);
        if (night.ToStore!.StartedFromTemplates && watch.IsAfterANewChange(night.ToStore))
        {
            var afresh = Detector with { Detector = (BedDetector)Detector.Detector with { Person = null } };
            var judged = night.Findings.Bed!;
            night = Detect(night.Source, origins, afresh, Options.Cancellation);

            // The store must come to the same verdict, so it keeps the readings that gave it.
            night = judged.Nights.Count == night.Findings.Bed!.Nights.Count
                ? night.With(night.Findings with { Bed = night.Findings.Bed with { Readings = judged.Readings } })
                : night;
        }

        return night.With(night.Findings with { Notes = [.. night.Findings.Notes, .. changes.Select(change => change.Message)] });
    }

    private Detected Detect(ISignalSource source, RecordingOrigins? origins, DetectorEntry detector, CancellationToken cancellation)
    {
        string person = PersonOf(source, origins);
        var entry = detector.Supervised(text => Log?.Invoke(new(source.Info.Name, Detector.Identity.Name, text)), cancellation);
        using var fingerprint = Store is null ? null : new Fingerprint(source.Info);
        var detection = new GuardedDetection(entry, source.Info);
        Findings findings;
        try
        {
            source.Play(fingerprint is null ? detection : new Tee(detection, fingerprint), cancellation);
            var found = detection.Finish(cancellation);

            // A program that was stopped looks broken.
            cancellation.ThrowIfCancellationRequested();
            findings = found ?? throw new DetectorException(detection.Error!);
        }
        finally
        {
            detection.TidyUp();
        }

        return new Detected(
            source,
            findings,
            fingerprint is null
                ? null
                : new StoredRecording(person, source.Info, fingerprint.Text(), Json.Text(Detector.Identity.Options), findings)
                {
                    Evidence = origins?.EvidenceOf(source.Info.Name),
                    StartedFromTemplates = detector.Detector is BedDetector { Person: not null },
                }
        );
    }

    private void CheckStore(bool isSeveral)
    {
        if (Store is null)
        {
            return;
        }

        if (Detector.Detector is not BedDetector)
        {
            throw new InputException($"a store holds the findings of the bed detector, not of {Detector.Identity.Name}");
        }

        // A file such as piezo.csv names nobody, and two people's nights must not replace each other.
        if (Store.Person is null && !isSeveral && FolderManifest.Describing(Input)?.Recordings is not [_])
        {
            throw new InputException("--store needs --person, since the recording does not say whose it is");
        }

        StoreFile.Check(Store.Path);
    }

    private DetectorEntry Recalling(string person)
    {
        if (Store is not { Recall: true })
        {
            return Detector;
        }

        var known = NightStore.Recall(Store.Path, person);
        if (known is null)
        {
            Options.Warn($"the store has nothing to recall of {Recordings.Settings.Words.Quote(person)} yet");
        }

        return known is null ? Detector : Detector with { Detector = (BedDetector)Detector.Detector with { Person = known } };
    }

    private sealed record Detected(ISignalSource Source, Findings Findings, StoredRecording? ToStore)
    {
        public Detected With(Findings findings) => this with { Findings = findings, ToStore = ToStore! with { Findings = findings } };
    }
}
