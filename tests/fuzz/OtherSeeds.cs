using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Bed.Postures;
using SleepBench.Engine.Learning;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Reports.Comparing;
using SleepBench.Reports.Dossier;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Checkpoints;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Hil;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Tests.Fuzzing;

/// <summary>A seed for each thing that is read besides recordings: settings, models, stored runs, answers and the serial link.</summary>
internal static class OtherSeeds
{
    private static readonly ReadOptions Options = new();

    public static IEnumerable<FuzzSeed> All =>
        [
            new("scenario.yaml", path => Scenario.Load(path), typeof(Fragments)),
            new("shared.fragment.yaml", path => Scenario.Load(Beside(path, "scenario.yaml"))),
            new("study.yaml", path => Scenario.Load(path)),
            new("manifest.csv", path => Scenario.Load(Beside(path, "study.yaml")), typeof(RecordingManifest)),
            new("people.csv", People, typeof(ParticipantTable)),
            new("rig.yaml", path => RigSettings.Read(path), typeof(RigSettings)),
            new("detector.yaml", path => Selection.ParseDetector(path, ""), typeof(Selection)),
            new("requirements.csv", path => RequirementList.Read(path), typeof(RequirementList)),
            new("waivers.yaml", path => WaiverFile.Read(path), typeof(WaiverFile)) { From = "stored/record-1" },
            new("features.csv", path => _ = EpochTable.Read(path, Options).ToList()),
            new("faults.csv", path => FaultTable.Read(Beside(path, ""), Options)) { From = "stored/signals-1/truth" },
            new("answer.json", Answer, typeof(LiveLines)),
            new("own.card.json", Detect, typeof(Model)) { Make = WithAModel },
            new("own.onnx", Detect, typeof(ExternalWeights), typeof(ProtoField)) { Make = WithAModel },
            new("model.onnx", Trees, typeof(TreeGraph)) { From = "stored/model-1" },
            new("person-1.json", path => PersonFiles.Read(path)) { From = "stored" },
            new("posture-model-1.json", path => PostureForest.Read(path).Classify(new double[ImuInput.FeatureCount]), typeof(PostureForest))
            {
                From = "stored",
                Cost = 3,
            },
            new("results-1-scoring-2.json", Compare, typeof(StoredRun)) { From = "stored", Cost = 4 },
            new("results.json", Tabulate, typeof(FinishedRun), typeof(Node)) { From = "stored/record-1", Cost = 2 },
            new("record.json", Tabulate, typeof(SideFile<>)) { From = "stored/record-1", Cost = 2 },
            new("budgets.json", Tabulate) { From = "stored/record-1", Cost = 2 },
            new("nights.json", Index, typeof(RunIndex)) { From = "stored/run-1" },
            new("shard.json", Merge, typeof(ShardManifest)) { Make = _ => ShardBytes() },
            new("history-1.db", path => Command("history", path, "--out", Beside(path, "out"))) { From = "stored", Cost = 4 },
            new("store-2.db", Store, typeof(NightStore), typeof(SensorStore)) { From = "stored", Cost = 4 },
            new("link.json", path => Reprocess(Beside(path, "")), typeof(LinkFile)) { From = "stored/capture-1", Cost = 4 },
            new("wire.bin", Reprocess) { From = "stored/capture-1", Cost = 4 },
            new("packets.bin", Reprocess) { Make = _ => Packets(), Pack = Framed, Cost = 2 },
            new("hardware.cbor", path => Messages.ParseHardwareInfo(File.ReadAllBytes(path)), typeof(Messages))
            {
                Make = _ => Messages.HardwareInfo(1, 2, 300, 4, 5, 6_000_000),
            },
        ];

    private static string Beside(string path, string name) => Path.Combine(Path.GetDirectoryName(path)!, name);

    private static void Command(params string[] words)
    {
        var outcome = Tool.Run(words);
        _ = outcome.Exit switch
        {
            0 or 1 => 0,
            2 => throw new InputException(outcome.Error),
            _ => throw new InvalidOperationException(outcome.Error),
        };
    }

    private static void People(string path)
    {
        Scenario.Load(Beside(path, "study.yaml"));
        TraitTable.Read(path, Options);
    }

    private static void Answer(string path)
    {
        var answers = new LiveAnswers();
        try
        {
            answers.Add(60, LiveLines.Parse(File.ReadAllBytes(path), StepNumbers.FromZero));
            var findings = answers.ToFindings();
            RecordingSeeds.Score(findings, findings);
        }
        catch (LiveException error)
        {
            throw new InputException(error.Message);
        }
    }

    private static byte[] WithAModel(string path)
    {
        File.WriteAllBytes(Beside(path, "own.onnx"), TinyOnnx.Linear(1, [-1], "Sigmoid", -1, 1));
        return File.ReadAllBytes(path);
    }

    private static void Trees(string path) =>
        TreeGraph.TryRead(File.ReadAllBytes(path), 65, 3)?.Run([.. Enumerable.Repeat(new float[5], 65)], 5, 3);

    private static void Detect(string path) =>
        SignalFiles.Read(Beside(path, "recordings/kaggle.csv"), Options).First().Detect("onnx", "model=" + Beside(path, "own.onnx"));

    private static void Compare(string path) =>
        Command("compare", Path.Combine(Need.Root, "tests/stored", Path.GetFileName(path)), path, "--out", Beside(path, "out"));

    private static void Tabulate(string path)
    {
        var run = FinishedRun.Read(Beside(path, ""));
        TidySheets.Of(run);
        DossierText.Of(run, new DossierOptions(new DateOnly(2026, 3, 2)));
    }

    private static void Index(string path)
    {
        var scenario = RunIndex.Read(Beside(path, "")).Scenario(null, null);
        _ = (scenario.Night(null).Name, scenario.Load(Beside(path, "")));
    }

    private static byte[] ShardBytes()
    {
        using var bytes = new MemoryStream();
        var shard = new ShardManifest(1, 1, Provenance.Build, new Selection(["smoke"]) { Tags = ["a"] }, 7, ["recipe"])
        {
            Checksums = { ["absent"] = "00" },
            Programs = [new TestedFile("mine", "a.py", 1, "00")],
        };
        VersionedJson.Write(bytes, ShardManifest.Kind, ShardManifest.Version, shard);
        return bytes.ToArray();
    }

    private static void Merge(string path) => _ = new Shards([Beside(path, "")]).First.Selection.Arguments();

    private static void Store(string path)
    {
        StoreFile.Read(path, NormNight.Read);
        foreach (var person in StoreFile.Read(path, PeopleStore.All).Take(2))
        {
            NightStore.Recall(path, person.Name);
            StoreFile.Read(path, store => SensorStore.Nights(store, person.Name).Values.Select(SensorStore.Verdicts).ToList());
        }
    }

    private static void Reprocess(string input) =>
        Command("hil", "reprocess", input, "--wire", "--signals-only", "--out", Beside(input, "out"));

    // Each payload follows its length.
    private static byte[] Packets()
    {
        static byte[] Counted(Span<byte> payload) => [(byte)payload.Length, .. payload];
        var buffer = new byte[Frames.LongestPayload];
        return
        [
            .. Enumerable
                .Range(0, 8)
                .SelectMany(i =>
                    (byte[])
                        [
                            .. Counted(PiezoPacket.Write(buffer, 50, (uint)(80 * i), (400, 400), [1, 2, 3, 4, 5, 6, 7, 8])),
                            .. Counted(TaggedPacket.Capacitance.Write(buffer, (uint)(500 * i), new float[6])),
                            .. Counted(MotionPacket.Write(buffer, Opcode.Pillow, 25, (uint)(80 * i), [0, 0, 1, 0, 0, 1])),
                            .. Counted(AnyChannelPacket.Write(buffer, 3, i, [1.5f])),
                        ]
                ),
            .. Counted(TaggedPacket.Temperatures.Write(buffer, null, new float[11])),
        ];
    }

    private static byte[] Framed(byte[] counted)
    {
        List<byte> wire = [];
        for (var rest = counted.AsSpan(); rest.Length > 1;)
        {
            int length = Math.Clamp(rest[0], 1, rest.Length - 1);
            wire.AddRange(Frames.Encode(rest.Slice(1, length), Dialect.Plain, new byte[Frames.LongestFrame]));
            rest = rest[(1 + length)..];
        }

        return [.. wire];
    }
}
