using System.Globalization;
using System.Reflection;
using System.Xml.Linq;
using PublicApiGenerator;

namespace SleepBench.Tests;

internal sealed class ArchitectureTests
{
    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["recordings"] = [],
        ["simulator"] = ["recordings"],
        ["engine"] = ["recordings"],
        ["hil"] = ["recordings"],
        ["reports"] = ["recordings"],
        ["scenarios"] = ["recordings", "simulator", "engine", "hil", "reports"],
        ["cli"] = ["scenarios"],
    };

    private static string FolderOf(string path) => Path.GetRelativePath(Need.Root, path).Split(Path.DirectorySeparatorChar)[0];

    [Test]
    public void Projects_UseOnlyWhatTheDependencyRuleAllows()
    {
        var projects = Directory
            .GetFiles(Need.Root, "*.csproj", SearchOption.AllDirectories)
            .Where(path => FolderOf(path) != "tests")
            .ToList();
        Assert.That(projects.Select(FolderOf), Is.SupersetOf(["recordings", "simulator", "engine", "reports", "scenarios", "cli"]));
        foreach (string project in projects)
        {
            // Linked source files count as much as project references.
            var used = XDocument
                .Load(project)
                .Descendants()
                .Where(item => item.Name.LocalName is "ProjectReference" or "Compile" or "EmbeddedResource")
                .SelectMany(item => item.Attribute("Include")?.Value.Split(';') ?? [])
                .Select(include => FolderOf(Path.GetFullPath(include.Replace('\\', '/'), Path.GetDirectoryName(project)!)));
            Assert.That(used.Distinct(), Is.SubsetOf(MayUse[FolderOf(project)].Append(FolderOf(project))), project);
        }
    }

    [TestCase("SleepBench.Simulator")]
    [TestCase("SleepBench.Engine")]
    [TestCase("SleepBench.Hil")]
    [TestCase("SleepBench.Reports")]
    public void Assembly_ReferencesOnlyRecordings(string name) =>
        Assert.That(
            Assembly
                .Load(name)
                .GetReferencedAssemblies()
                .Select(other => other.Name!)
                .Where(other => other.StartsWith("SleepBench", StringComparison.OrdinalIgnoreCase)),
            Is.EqualTo(["SleepBench.Recordings"])
        );

    [Test]
    [Category("Slow")]
    public Task PublicApi_ChangesOnlyOnPurpose() =>
        Snapshot.Match(
            string.Join(
                '\n',
                new[] { "Recordings", "Simulator", "Engine", "Hil", "Reports", "Scenarios" }
                    .Select(name =>
                        Assembly
                            .Load($"SleepBench.{name}")
                            .GeneratePublicApi(new ApiGeneratorOptions { IncludeAssemblyAttributes = false })
                            .ReplaceLineEndings("\n")
                            .Trim()
                    )
                    .Where(api => api.Length > 0)
            )
        );

    [Test]
    public void SourceLines_FitIn140Columns() =>
        Assert.That(
            from folder in MayUse.Keys
            from path in Directory.GetFiles(Path.Combine(Need.Root, folder), "*.cs", SearchOption.AllDirectories)
            where !path.Split(Path.DirectorySeparatorChar).Contains("obj")
            from line in File.ReadLines(path).Index()
            where line.Item.Length > 140
            select $"{path}:{line.Index + 1}",
            Is.Empty
        );

    [Test]
    public void Tests_RunUnderADecimalComma() => Assert.That(1.5.ToString(CultureInfo.CurrentCulture), Is.EqualTo("1,5"));
}
