using System.Globalization;
using Mono.Cecil;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Fuzzing;

/// <summary>
/// Every parser must read a damaged file or refuse it, within a cap on memory and without hanging. SLEEPBENCH_FUZZ=FROM..TO chooses the
/// cases for a longer run.
/// </summary>
[Category("Slow")]
internal sealed class FuzzTests : WithScratch
{
    private const long MaxAllocatedBytes = 500_000_000;
    private const string UsualCases = "0..12";
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    // What is called to parse a file or a message, outside recordings/Formats.
    private static readonly string[] WaysToParse =
    [
        "JsonSerializer::Deserialize",
        "JsonDocument::Parse",
        "JsonNode::Parse",
        "VersionedJson::Read",
        "YamlFile::Parse",
        "Table::Open",
        "Table::TryOpen",
        "ProtoField::All",
        "CborReader::.ctor",
        "XmlReader::Create",
    ];

    private static readonly (string Why, string Types)[] WithoutASeed =
    [
        ("it reads what is built into SleepBench", "UsualScale BedRegressions PeopleGap FaultPool"),
        ("it reads what the same build wrote a moment before", "NeuralLearner Journal OutcomeJson Dispatcher Parcel SignalCache"),
        ("it reads again a file that has a seed", "VersionedJson ModelTraining FeatureExport InputFiles ClipScenario FolderSurvey"),
        ("it reads a bed base's HTTP, of which it takes one flag or angle", "BaseClient MockBase"),
    ];

    private static IEnumerable<FuzzSeed> Seeds => RecordingSeeds.All.Concat(OtherSeeds.All);

    [TestCaseSource(nameof(Seeds))]
    public void ADamagedFile_IsReadOrRefused(FuzzSeed seed)
    {
        int[] cases = Array.ConvertAll(
            (Environment.GetEnvironmentVariable("SLEEPBENCH_FUZZ") ?? UsualCases).Split(".."),
            text => int.Parse(text, CultureInfo.InvariantCulture) / seed.Cost
        );
        byte[] sound = Lay(seed);
        seed.Read(At(seed.Name));
        OrderedDictionary<string, string> failures = [];
        for (int number = cases[0]; number < cases[^1]; number++)
        {
            byte[] damaged = seed.Pack(Mutator.Mutate(sound, new RandomStream(number, seed.Name)));
            if (FailureOf(seed.Read, Write(seed.Name, damaged)) is { } failure && failure.Split('\n') is var lines)
            {
                string kept = Path.Combine(AppContext.BaseDirectory, "fuzz-failures", Invariant($"{number}-{Path.GetFileName(seed.Name)}"));
                if (failures.TryAdd(lines.ElementAtOrDefault(1) ?? lines[0], $"{kept}: {failure}"))
                {
                    Directory.CreateDirectory(Path.GetDirectoryName(kept)!);
                    File.WriteAllBytes(kept, damaged);
                }
            }
        }

        Assert.That(failures.Count, Is.Zero, string.Join("\n\n", failures.Values));
    }

    [Test]
    public void EveryFormatOfRecording_HasASeed()
    {
        HashSet<FileFormat> seeded = [];
        foreach (var seed in RecordingSeeds.All)
        {
            Lay(seed);
            var probe = new FileProbe(At(seed.Name), new ReadOptions());
            seeded.UnionWith(FileFormats.All.Where(format => Takes(format, probe)).Take(1));
        }

        Assert.That(FileFormats.All.Index().Where(one => !seeded.Contains(one.Item)).Select(one => one.Index), Is.Empty);
    }

    [Test]
    public void EveryOtherParser_HasASeed_OrAReasonForNone()
    {
        var excused = WithoutASeed.SelectMany(one => one.Types.Split(' '));
        var seeded = OtherSeeds.All.SelectMany(seed => seed.Parsers).Select(type => type.Name);
        var parsers = Directory
            .GetFiles(AppContext.BaseDirectory, "*.dll")
            .Where(file => Path.GetFileName(file).StartsWith("SleepBench", StringComparison.OrdinalIgnoreCase))
            .Where(file => file != typeof(FuzzTests).Assembly.Location)
            .SelectMany(ParsersIn)
            .ToList();
        Assert.That(parsers, Does.Contain("WaiverFile"));
        Assert.That(parsers.Except(seeded).Except(excused), Is.Empty);
    }

    [Test]
    public void TheFuzzer_TellsACrashAndAHungryReader_FromARefusal()
    {
        Assert.That(FailureOf(path => throw new InputException(path), ""), Is.Null);
        Assert.That(FailureOf(path => _ = path[0], ""), Does.Contain(nameof(IndexOutOfRangeException)));
        Assert.That(FailureOf(_ => GC.KeepAlive(GC.AllocateUninitializedArray<byte>(600_000_000)), ""), Does.Contain("600 MB"));
    }

    private static bool Takes(FileFormat format, FileProbe probe)
    {
        using var content = format.TryOpen(probe);
        return content is not null;
    }

    private static List<string> ParsersIn(string library)
    {
        static bool Parses(TypeDefinition type) =>
            type.NestedTypes.Any(Parses)
            || type.Methods.Where(method => method.HasBody)
                .SelectMany(method => method.Body.Instructions)
                .Select(instruction => instruction.Operand)
                .OfType<MethodReference>()
                .Any(called => WaysToParse.Any($"{called.DeclaringType.Name}::{called.Name}".StartsWith));
        using var module = ModuleDefinition.ReadModule(library);
        return
        [
            .. module
                .Types.Where(type => !type.Namespace.StartsWith(typeof(Table).Namespace!, StringComparison.Ordinal) && Parses(type))
                .Select(type => type.Name),
        ];
    }

    private static string? FailureOf(Action<string> read, string path)
    {
        string? failure = null;
        var reader = new Thread(() =>
        {
            try
            {
                read(path);
            }
            catch (Exception error)
            {
                failure = error is InputException ? null : error.ToString();
            }

            long bytes = GC.GetAllocatedBytesForCurrentThread();
            failure ??= bytes > MaxAllocatedBytes ? Invariant($"it allocated {bytes / 1_000_000} MB\nexpected less") : null;
        })
        {
            IsBackground = true,
        };
        reader.Start();
        return reader.Join(Patience) ? failure : "it hangs";
    }

    /// <summary>Writes a seed and the files around it, and gives its bytes as they are before packing.</summary>
    private byte[] Lay(FuzzSeed seed)
    {
        string from = Path.Combine(Need.Root, "tests", seed.From);
        string[] files =
            seed.From == "stored" || seed.Name.StartsWith("recordings/", StringComparison.Ordinal)
                ? [Path.Combine(from, seed.Name)]
                : Directory.GetFiles(from, "*", SearchOption.AllDirectories);
        Array.ForEach(files, file => Write(Path.GetRelativePath(from, file), File.ReadAllBytes(file)));
        byte[] sound = seed.Make(At(seed.Name));
        Write(seed.Name, seed.Pack(sound));
        return sound;
    }
}
