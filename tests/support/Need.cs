namespace SleepBench.Tests.Support;

/// <summary>Finds what some tests need from outside the project. Without it they skip with the reason; under CI they fail.</summary>
internal static class Need
{
    public static string Root { get; } = FindRoot();

    public static string Data(string relativePath)
    {
        string?[] folders = [Environment.GetEnvironmentVariable("SLEEPBENCH_DATA"), Path.Combine(Root, "..", "shared", "data")];
        return folders
            .Where(folder => !string.IsNullOrEmpty(folder))
            .Select(folder => Path.GetFullPath(Path.Combine(folder!, relativePath)))
            .FirstOrDefault(Path.Exists)
            ?? Missing($"{relativePath} is not under SLEEPBENCH_DATA; docs/accuracy.md lists the data sets");
    }

    public static string Program(params string[] names) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .SelectMany(folder => names.Select(name => Path.Combine(folder, name)))
            .FirstOrDefault(File.Exists)
        ?? Missing($"{names[0]} is not on the PATH");

    public static string PyTorch() =>
        new[] { Program("python3"), "/usr/bin/python3" }
            .Where(File.Exists)
            .FirstOrDefault(python => Tool.Wait(new System.Diagnostics.ProcessStartInfo(python, ["-c", "import onnx, torch"])).Exit == 0)
        ?? Missing("no python3 has PyTorch and ONNX; install python3-torch and python3-onnx");

    public static string Missing(string reason)
    {
        if (!string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CI")))
        {
            Assert.Fail(reason);
        }

        Assert.Ignore(reason);
        return "";
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "SleepBench.sln")))
        {
            folder = folder.Parent!;
        }

        return folder.FullName;
    }
}
