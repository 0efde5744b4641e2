using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>Opens a WFDB record from its header, a signal file or an annotation file. It reads only files in the same folder.</summary>
internal sealed class WfdbRecord
{
    private const int MaxFrameSamples = 1 << 18;
    private const int MostLossesTold = 10;

    // In order of trust as a source of beats. Files with other extensions are annotations only if they parse to their very end.
    private static readonly string[] Annotators = ["atr", "qrs", "ecg", "apn", "st"];

    private readonly string path;
    private readonly WfdbHeader? header;
    private readonly ReadOptions options;
    private readonly List<string> losses = [];

    private WfdbRecord(string path, WfdbHeader? header, ReadOptions options) =>
        (this.path, this.header, this.options) = (path, header, options);

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options)
    {
        string extension = PsgFile.Extension(path);
        if (extension == "hea")
        {
            return new WfdbRecord(path, new WfdbHeader(path), options).OpenWhole(FileNames.Stem(path));
        }

        if (extension != "dat" && IsText(head))
        {
            return null;
        }

        // A table or a device's file that merely shares its name with a header must not fail for that header's faults.
        bool isOurs = extension == "dat" || Annotators.Contains(extension);
        string? own = Beside(path, FileNames.Stem(path) + ".hea");
        var header =
            own is null ? null
            : isOurs && !IsText(head) ? new WfdbHeader(own)
            : TryHeader(own);
        if (header is not null && Lists(header, path))
        {
            return new WfdbRecord(path, header, options).OpenWhole(FileNames.Stem(path));
        }

        if (extension == "dat")
        {
            foreach (string other in Neighbours(path, "*.hea*").Where(file => PsgFile.Extension(file) == "hea"))
            {
                if (TryHeader(other) is { } listing && Lists(listing, path))
                {
                    return new WfdbRecord(other, listing, options).OpenWhole(FileNames.Stem(other));
                }
            }

            return null;
        }

        return (isOurs || header is not null) && TryAnnotations(path, options) is { } named
            ? new WfdbRecord(path, header, options).Open([named], needsSamples: false)
            : null;
    }

    private static bool IsText(ReadOnlySpan<byte> head) => !head.ContainsAnyInRange((byte)0, (byte)8);

    private static bool Lists(WfdbHeader header, string path) =>
        header.Signals.Select(signal => signal.File).Concat(header.DamagedFiles).Distinct().Any(name => IsNamed(path, name));

    private static bool IsNamed(string file, string name) =>
        Path.GetFileName(file).Equals(Path.GetFileName(name), StringComparison.OrdinalIgnoreCase)
        || Path.GetFileName(file).Equals(Path.GetFileName(name) + ".gz", StringComparison.OrdinalIgnoreCase);

    // Pipes and devices have no length, and opening one could wait for ever.
    private static List<string> Neighbours(string path, string pattern) =>
        InputFile.Guard(path, () =>
            Directory
                .EnumerateFiles(
                    Path.GetDirectoryName(Path.GetFullPath(path))!,
                    pattern,
                    new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive }
                )
                .Where(file =>
                    (File.ResolveLinkTarget(file, returnFinalTarget: true) ?? new FileInfo(file)) is FileInfo { Exists: true, Length: > 0 }
                )
                .Order(StringComparer.Ordinal)
                .ToList()
        );

    // The exact name is tried first, since a folder may hold thousands of segments.
    private static string? Beside(string path, string name) =>
        name.Contains('\0') ? null
        : new FileInfo(Path.Combine(Path.GetDirectoryName(Path.GetFullPath(path))!, Path.GetFileName(name)))
            is { Exists: true, LinkTarget: null, Length: > 0 } exact
            ? exact.FullName
        : Neighbours(path, Path.GetFileName(name) + "*")
                .Where(file => IsNamed(file, name))
                .OrderBy(file => Path.GetFileName(file) != name)
                .FirstOrDefault();

    private static WfdbHeader? TryHeader(string path)
    {
        try
        {
            return new WfdbHeader(path);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static WfdbAnnotations? TryAnnotations(string path, ReadOptions options)
    {
        var head = new byte[4096];
        using (var reader = new ByteReader(path, options.Cancellation))
        {
            if (IsText(head.AsSpan(0, reader.Read(head))) && !reader.IsDamaged)
            {
                return null;
            }
        }

        bool isKnown = Annotators.Contains(PsgFile.Extension(path));
        try
        {
            return new WfdbAnnotations(path, options.Cancellation) is var file && (isKnown || file is { IsWhole: true, Count: > 0 })
                ? file
                : null;
        }
        catch (InputException) when (!isKnown)
        {
            return null;
        }
    }

    private OpenedFile OpenWhole(string record) =>
        Open(
            [
                .. Neighbours(path, record + ".*")
                    .Where(file =>
                        FileNames.Stem(file) == record && PsgFile.Extension(file) is not ("hea" or "dat") && !Lists(header!, file)
                    )
                    .DistinctBy(PsgFile.Extension)
                    .Select(file => TryAnnotations(file, options))
                    .OfType<WfdbAnnotations>()
                    .OrderBy(file => (uint)Array.IndexOf(Annotators, file.Annotator)),
            ],
            needsSamples: true
        );

    private OpenedFile Open(List<WfdbAnnotations> annotators, bool needsSamples)
    {
        var files = SignalFiles(needsSamples);
        var segments = needsSamples ? Segments() : [];
        var joined = WfdbSegments.SignalsOf(segments);
        var marked = annotators.ConvertAll(Place);
        List<Annotation> annotations = [.. marked.SelectMany(one => one.Annotations).OrderBy(note => note.StartS)];
        if (annotations.Count == 0 && (files.Count + joined.Count == 0 || !(needsSamples || annotators[0].IsWhole)))
        {
            throw new InputException(
                path,
                "found a WFDB record with nothing to read, "
                    + $"expected samples or annotations{string.Concat(losses.Take(3).Select(loss => "; " + loss))}"
            );
        }

        double frameHz = header?.FrameHz ?? 1;
        long frames =
            joined.Count > 0 ? segments.Sum(segment => segment.Frames)
            : files.Count == 0 ? header?.StatedFrames ?? 0
            : Math.Min(header!.StatedFrames ?? long.MaxValue, files.Max(file => file.Frames));
        double durationS = frames > 0 ? Math.Round(frames / frameHz, 6) : annotations.Max(note => note.StartS + note.DurationS);

        // A segment that is listed again adds time but no data, as a gap does.
        double storedSamples = segments
            .Distinct()
            .SelectMany(part => part.Files, (part, file) => (double)Math.Min(part.Frames, file.Frames) * file.FrameSamples)
            .Concat(files.Select(file => (double)Math.Min(frames, file.Frames) * file.FrameSamples))
            .Sum();
        List<double> ratesHz =
        [
            .. files.SelectMany(file => file.Signals).Select(signal => frameHz * signal.SamplesPerFrame),
            .. joined.Select(signal => frameHz * signal.SamplesPerFrame),
        ];
        double filledSamples = (frames / frameHz * ratesHz.Sum()) - storedSamples;
        PsgLimits.CheckLength(path, durationS, filledSamples);
        new GapLimit(path).Add(storedSamples / ratesHz.Sum(), filledSamples / ratesHz.Sum(), ratesHz);
        marked.ForEach(one => BeatTable.RefuseMostlyEmpty(path, one.BeatsS.Count, one.BeatsS.LastOrDefault()));
        if (header is { HasBadStart: true })
        {
            losses.Add("its header has no valid start time");
        }

        var warn = PsgFile.Warner(path, options);
        losses.Take(MostLossesTold).ToList().ForEach(warn);
        if (losses.Count > MostLossesTold)
        {
            warn($"it has {Words.Count(losses.Count - MostLossesTold, "more fault")}");
        }

        var signals = files
            .SelectMany(file => file.Signals)
            .Select(signal => (signal.Label, signal.Unit, signal.SamplesPerFrame, Repeat: 0))
            .Concat(joined)
            .Select(signal => ((string?)null, signal.Label, frameHz * signal.SamplesPerFrame, signal.Unit));
        var info = PsgFile.Describe(path, header?.Start, durationS, signals, options);
        var opened = new OpenedFile("wfdb", info.Name, info.Clock)
        {
            DurationS = durationS,
            Signals =
                joined.Count > 0 ? new WfdbSegments(segments, info, warn)
                : files.Count == 0 ? null
                : new WfdbSamples(files, frames, files.TrueForAll(file => file.Frames >= header!.StatedFrames), info, warn),
            Annotations = annotations,

            // An annotator may have marked only the odd beats.
            BeatsS = marked.Select(one => one.BeatsS).FirstOrDefault(beatsS => 2 * beatsS.Count > marked.Max(one => one.BeatsS.Count)),
        };
        return PsgFile.WithUses(opened, path, options);
    }

    private (List<Annotation> Annotations, List<double> BeatsS) Place(WfdbAnnotations file)
    {
        string name = Words.Quote("." + file.Annotator);
        if ((file.TickHz ?? header?.FrameHz) is not ({ } tickHz and >= PsgLimits.LowestRateHz and <= 1e9))
        {
            losses.Add(
                $"the {name} annotations have no usable time resolution{(header is null ? ", and no .hea file is beside them" : "")}"
            );
            return ([], []);
        }

        var placed = file.At(tickHz);
        if (!file.IsWhole)
        {
            losses.Add($"the {name} file is damaged or cut short, so all after its first {Words.Count(file.Count, "annotation")} is lost");
        }

        if (file.Count - placed.Annotations.Count is > 0 and var lost)
        {
            losses.Add($"left out {Words.Count(lost, "annotation")} at impossible times in the {name} file");
        }

        if (file.Annotator != WfdbArousals.Annotator)
        {
            return placed;
        }

        var (scoring, unpaired) = WfdbArousals.Of(placed.Annotations, header?.StatedFrames / header?.FrameHz);
        losses.AddRange(unpaired > 0 ? [$"left out {Words.Count(unpaired, "event")} with no start or no end in the {name} file"] : []);
        return (scoring, []);
    }

    private List<WfdbSegment> Segments()
    {
        if (header!.LostSegments > 0)
        {
            losses.Add($"the header lacks a usable line for its last {Words.Count(header.LostSegments, "segment")}");
        }

        var listed = header.Segments.FindAll(one => one.Frames > 0);
        var opened = listed.Distinct().ToDictionary(one => one, one => Segment(one.Name, one.Frames));
        var segments = listed.ConvertAll(one => opened[one]);
        return WfdbSegments.SignalsOf(segments).Count <= PsgLimits.MaxSignals
            ? segments
            : throw new InputException(path, Invariant($"found too many signals in its segments, expected at most {PsgLimits.MaxSignals}"));
    }

    private WfdbSegment Segment(string name, long frames)
    {
        options.Cancellation.ThrowIfCancellationRequested();
        string? found = name == "~" ? null : Beside(path, name + ".hea");
        if (found is null || TryHeader(found) is not { IsSegmented: false } own || own.FrameHz != header!.FrameHz)
        {
            string loss = $"left out {Words.Quote(name)} of its segments, whose header is missing, damaged or at another rate";
            losses.AddRange(name == "~" ? [] : [loss]);
            return new WfdbSegment(frames, [], IsWhole: false);
        }

        var part = new WfdbRecord(found, own, options);
        var files = part.SignalFiles(needsSamples: true);
        losses.AddRange(part.losses);
        if ((own.StatedFrames ?? frames) != frames)
        {
            losses.Add(Invariant($"the segment {Words.Quote(name)} has {own.StatedFrames:N0} frames, and is read as {frames:N0}"));
        }

        return new WfdbSegment(frames, files, own.StatedFrames == frames && files.TrueForAll(file => file.Frames >= frames));
    }

    private List<WfdbSignalFile> SignalFiles(bool needsSamples)
    {
        if (header is null)
        {
            return [];
        }

        if (header.LostSignals > 0)
        {
            losses.Add(
                $"the header lacks a usable line for {Words.Count(header.LostSignals, "signal")}, so any file that may hold one is left out"
            );
        }

        // Format 0 is a signal with no samples.
        var groups = header.Signals.Where(signal => signal.Format != 0).GroupBy(signal => signal.File).ToList();
        if (groups.Sum(group => group.Sum(signal => (long)signal.SamplesPerFrame)) > MaxFrameSamples)
        {
            throw new InputException(path, Invariant($"found too many samples in a frame, expected at most {MaxFrameSamples:N0}"));
        }

        return
        [
            .. groups
                .Where(group => !MayHoldLostSignal(group.Key))
                .Select(group => Measure([.. group], needsSamples))
                .OfType<WfdbSignalFile>(),
        ];
    }

    // Without every line, the size of a file's frames is unknown. A lost line that names no other known file could be this one's.
    private bool MayHoldLostSignal(string file) =>
        header!.LostSignals > 0
        && (
            header.DamagedFiles.Contains(file)
            || header.DamagedFiles.Count < header.LostSignals
            || header.DamagedFiles.Any(name => Beside(path, name) is null)
        );

    private WfdbSignalFile? Measure(List<WfdbSignal> signals, bool needsSamples)
    {
        string name = Words.Quote(signals[0].File);
        if (Path.GetFileName(signals[0].File) != signals[0].File)
        {
            losses.Add($"the header names {Words.Quote(signals[0].File)}, but only its own folder is searched");
        }

        if (Beside(path, signals[0].File) is not { } found)
        {
            losses.AddRange(needsSamples ? [$"the signal file {name} is missing or empty"] : []);
            return null;
        }

        if (WfdbPacking.Of(signals[0].Format) is not { } packing || signals.Exists(signal => signal.Format != packing.Format))
        {
            losses.Add($"left out {name}, whose signals are not all in one of the formats 8, 16, 24, 32, 61, 80, 160, 212, 310 and 311");
            return null;
        }

        using var reader = new ByteReader(found, options.Cancellation);
        long samples = packing.SamplesIn(Math.Max(0, reader.Skip(long.MaxValue) - signals[0].FirstByte));
        var file = new WfdbSignalFile(found, packing, signals, samples / signals.Sum(signal => signal.SamplesPerFrame));
        if (reader.IsDamaged)
        {
            losses.Add($"{name}: {ByteReader.GzipDamage}");
        }

        if (file.Frames < (header!.StatedFrames ?? 1))
        {
            losses.Add(Invariant($"{name} is cut short: it holds {file.Frames:N0} of {Words.Count(header.StatedFrames ?? 1, "frame")}"));
        }

        return file.Frames > 0 ? file : null;
    }
}
