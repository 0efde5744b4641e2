using System.Diagnostics;
using System.Globalization;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using SleepBench.Benchmarks;

if (args is ["kaggle", var folder])
{
    KaggleFile.Write(folder);
    return;
}

if (args is ["kaggle", var smallFolder, var series])
{
    KaggleFile.Write(smallFolder, int.Parse(series, CultureInfo.InvariantCulture));
    return;
}

if (args is [("read-columns" or "read-values") and var verb, var file])
{
    var watch = Stopwatch.StartNew();
    long cells = verb == "read-columns" ? KaggleFile.ReadColumns(file) : KaggleFile.ReadValues(file);
    Console.WriteLine(Invariant($"{watch.Elapsed.TotalSeconds:0.000} s for {cells} cells"));
    return;
}

if (args is ["noise"])
{
    Console.WriteLine(Invariant($"{NightOfNoise.Time().TotalSeconds:0.000} s"));
    return;
}

BenchmarkSwitcher
    .FromAssembly(typeof(Program).Assembly)
    .Run(
        args,
        DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance)).AddDiagnoser(MemoryDiagnoser.Default)
    );
