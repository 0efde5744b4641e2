using System.Collections.Concurrent;
using System.Diagnostics.Tracing;
using System.IO.Compression;
using System.Reflection;
using System.Reflection.Emit;
using SleepBench.Cli;
using SleepBench.Cli.Terminal;

namespace SleepBench.StartUp;

/// <summary>
/// Writes the profile that the tool is packed with. Compiling ahead misses thousands of the framework's generic methods over our own
/// structs, such as LINQ's. The profile lists those that some usual commands reach, in the MIBC format that the compiler reads.
/// </summary>
internal sealed class StartUpProfile : EventListener
{
    private const EventKeywords JitKeyword = (EventKeywords)0x10;

    private static readonly ConcurrentQueue<ulong> Compiled = [];

    public static void Write(string path)
    {
        var folder = Directory.CreateTempSubdirectory();
        string In(string name) => Path.Combine(folder.FullName, name);
        File.WriteAllText(In("bed.yaml"), "name: bed\nsleeper: { schedule: in-bed }\nsensors: [piezo, imu]\ndetectors: [bed]");
        using (new StartUpProfile())
        {
            Run("run", In("bed.yaml"), "--out", In("bed"));
            File.AppendAllText(In("bed.yaml"), "\nsubjects: 12\ngates: [{ metric: heart_rate.mae, max: 5 }]");
            Run("run", In("bed.yaml"), "--out", In("beds"));
            Run("run", "smoke", "--out", In("smoke"));

            // Events arrive late.
            Thread.Sleep(TimeSpan.FromSeconds(3));
        }

        folder.Delete(recursive: true);
        List<MethodBase> methods = [.. Compiled.Distinct().Select(MethodOf).OfType<MethodBase>().Where(IsGeneric)];
        Save(path, [.. methods.OrderBy(method => $"{method.DeclaringType} {method}", StringComparer.Ordinal)]);
        Console.WriteLine(Invariant($"{methods.Count} methods"));
    }

    protected override void OnEventSourceCreated(EventSource eventSource)
    {
        if (eventSource.Name == "Microsoft-Windows-DotNETRuntime")
        {
            EnableEvents(eventSource, EventLevel.Verbose, JitKeyword);
        }
    }

    protected override void OnEventWritten(EventWrittenEventArgs eventData)
    {
        // A stub that was made at run time has no token, and may be gone by the end.
        if (eventData.EventName?.StartsWith("MethodLoadVerbose", StringComparison.Ordinal) == true && Field("MethodToken") is not 0u)
        {
            Compiled.Enqueue((ulong)Field("MethodID")!);
        }

        object? Field(string name) => eventData.Payload![eventData.PayloadNames!.IndexOf(name)];
    }

    private static void Run(params string[] words)
    {
        if (App.Run(words, new Io(TextWriter.Null, TextWriter.Null, CancellationToken.None)) is var code && code != default)
        {
            throw new InvalidOperationException($"'{string.Join(' ', words)}' ended with {code}");
        }
    }

    private static MethodBase? MethodOf(ulong id) => MethodBase.GetMethodFromHandle(RuntimeMethodHandle.FromIntPtr((nint)id), default);

    private static bool IsGeneric(MethodBase method) =>
        method.IsConstructedGenericMethod || method.DeclaringType?.IsConstructedGenericType == true;

    // A MIBC file is a zip of one assembly. Its method AssemblyDictionary names groups, and each group's method loads the tokens.
    private static void Save(string path, List<MethodBase> methods)
    {
        var assembly = new PersistedAssemblyBuilder(new AssemblyName("StartUp"), typeof(object).Assembly);
        var module = assembly.DefineDynamicModule("StartUp");
        MethodBuilder Define(string name) => module.DefineGlobalMethod(name, MethodAttributes.Public | MethodAttributes.Static, null, null);
        var group = Define("Group");
        var code = group.GetILGenerator();
        foreach (var method in methods)
        {
            int token = method is MethodInfo plain
                ? module.GetMethodMetadataToken(plain)
                : module.GetMethodMetadataToken((ConstructorInfo)method);
            code.Emit(OpCodes.Ldtoken, token);
            code.Emit(OpCodes.Pop);
        }

        code = Define("AssemblyDictionary").GetILGenerator();
        code.Emit(OpCodes.Ldstr, "sleepbench;");
        code.Emit(OpCodes.Ldtoken, group);
        code.Emit(OpCodes.Pop);
        module.CreateGlobalFunctions();
        using var zip = new ZipArchive(File.Create(path), ZipArchiveMode.Create);
        using var entry = zip.CreateEntry(Path.GetFileName(path) + ".dll", CompressionLevel.SmallestSize).Open();
        assembly.Save(entry);
    }
}
