using System.Text.RegularExpressions;
using Mono.Cecil;

namespace SleepBench.Tests;

/// <summary>
/// Holds the layers inside each project. Public types keep their released namespaces, so a layer is a folder, not a namespace.
/// </summary>
internal sealed class LayerTests
{
    /// <summary>
    /// Each project's folders, from the lowest layer up. A folder may use only those on a lower line, and "." is the project's own files.
    /// Folders joined by "+" may use one another.
    /// </summary>
    private static readonly Dictionary<string, string[]> Layers = new()
    {
        ["recordings"] = ["Vocabulary", "Algorithms", "Storage", "Formats"],
        ["simulator"] = ["Core Parameters", "Models", "Sensors", "Faults", "."],
        ["engine"] = ["Dsp", "Learning", "Core", "Hrv Pulse Wrist Forecasting", "Bed", "Heart Oximetry", "."],
        ["hil"] = ["Protocol", "Core", "Ports", "Board Host Base", "."],
        ["reports"] =
            [
                "Exams",
                "Scoring+Study",
                "Metrics",
                "Judging",
                "Explaining",
                "Results+Comparing",
                "Html",
                "History Mutation Planning Realism Viewer",
                ".",
            ],
        ["reports/dossier"] = ["Stored Layout", "Content Tables", "Writers", "."],
        ["scenarios"] =
            [
                "Settings Outside",
                "Detectors",
                "Files",
                "Running+Hil",
                "Checkpoints Clipping Exploring Mutation Proposing Showing Training",
                "Realism",
                ".",
            ],
    };

    // RunResult.Write is public, so it cannot move to the writers.
    private static readonly string[] Allowed = ["Results/RunResult uses ./RunFiles"];

    private static IEnumerable<string> Projects => Layers.Keys;

    private static TypeReference Outermost(TypeReference type) => type.DeclaringType is { } outer ? Outermost(outer) : type;

    private static IEnumerable<TypeReference> Parts(TypeReference? type) =>
        type switch
        {
            null or GenericParameter => [],
            GenericInstanceType generic => generic.GenericArguments.Prepend(generic.ElementType).SelectMany(Parts),
            TypeSpecification wrapped => Parts(wrapped.ElementType),
            _ => [Outermost(type)],
        };

    private static IEnumerable<TypeReference?> Mentioned(MethodDefinition method) =>
        [
            method.ReturnType,
            .. method.Parameters.Select(parameter => parameter.ParameterType),
            .. (method.Body?.Instructions ?? []).SelectMany(instruction =>
                instruction.Operand switch
                {
                    TypeReference type => [type],
                    GenericInstanceMethod generic => [generic.DeclaringType, .. generic.GenericArguments],
                    MemberReference member => [member.DeclaringType],
                    _ => Array.Empty<TypeReference>(),
                }
            ),
        ];

    private static IEnumerable<TypeReference> Used(TypeDefinition type) =>
        type
            .Methods.SelectMany(Mentioned)
            .Concat(type.Fields.Select(field => field.FieldType))
            .Concat(type.Interfaces.Select(one => one.InterfaceType))
            .Append(type.BaseType)
            .SelectMany(Parts)
            .Concat(type.NestedTypes.SelectMany(Used));

    // Enums and interfaces leave no source path in an assembly, so the declarations are read from the source.
    private static ILookup<string, string> FoldersOfTypes(string project)
    {
        string root = Path.Combine(Need.Root, project);
        return (
            from path in Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
            let parts = Path.GetRelativePath(root, path).Split(Path.DirectorySeparatorChar)
            let text = File.ReadAllText(path)
            let space = Regex.Match(text, @"(?m)^namespace (\S+);").Groups[1].Value
            from declaration in Regex.Matches(
                text,
                @"(?m)^(?:public|internal) [a-z ]*(?:class|struct|record|enum|interface) (\w+)"
            )
            select (Name: $"{space}.{declaration.Groups[1].Value}", Folder: parts.Length > 1 ? parts[0] : ".")
        ).ToLookup(type => type.Name, type => type.Folder);
    }

    [TestCaseSource(nameof(Projects))]
    [Category("Slow")]
    public void AFolder_UsesOnlyTheLayersBelowIt(string project)
    {
        var folders = FoldersOfTypes(project);
        var places = (
            from layer in Layers[project].Index()
            from together in layer.Item.Split(' ')
            from folder in together.Split('+')
            select KeyValuePair.Create(folder, (Level: layer.Index, Together: together))
        ).ToDictionary();
        string? FolderOf(TypeReference type) => folders[type.FullName.Split('`')[0]].FirstOrDefault();
        string file = $"SleepBench.{string.Join('.', project.Split('/').Select(part => char.ToUpperInvariant(part[0]) + part[1..]))}.dll";
        using var module = ModuleDefinition.ReadModule(Path.Combine(AppContext.BaseDirectory, file));
        var types = module.Types.Where(type => FolderOf(type) is not null).ToList();
        Assert.That(types.Select(FolderOf).Distinct(), Is.EquivalentTo(places.Keys), "Every folder needs its layer");
        var upward =
            from type in types
            from used in Used(type)
            let own = places[FolderOf(type)!]
            where FolderOf(used) is { } other && places[other].Together != own.Together && places[other].Level >= own.Level
            select $"{FolderOf(type)}/{type.Name} uses {FolderOf(used)}/{used.Name}";
        Assert.That(string.Join('\n', upward.Except(Allowed)), Is.Empty);
    }
}
