using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Proposing;

/// <summary>Tells a folder's references from the files that are to be judged by them.</summary>
internal static class ReferenceSearch
{
    private static readonly string[] ReferenceWords =
    [
        "psg",
        "reference",
        "references",
        "ref",
        "truth",
        "gold",
        "scoring",
        "scorings",
        "expert",
        "manual",
        "consensus",
        "scorer",
        "rater",
        "hum",
    ];

    /// <summary>Those that cannot be read are among them, so that their nights fail the study and do not vanish from it.</summary>
    public static List<Export> In(FolderSurvey survey)
    {
        bool areNamed = survey.Exports.Exists(one => IsCalledSo(one) && one.HasStages);
        var read = survey.Exports.FindAll(one => IsCalledSo(one) || (one.Kind == ExportKind.Psg && !(areNamed && one.HasStages)));
        if (read.Count == 0)
        {
            throw new InputException(
                survey.Folder,
                $"found no reference among {Words.Count(survey.Exports.Count, "readable file")}; "
                    + "expected a PSG scoring, or tables with 'psg' or 'reference' in their paths"
                    + Unplaced.Examples(survey.Unknown.OrderBy(one => one.Reason == Unplaced.NoFormat))
            );
        }

        var shapes = read.SelectMany(one => ShapesOf(one.Path)).ToHashSet();
        return
        [
            .. read,
            .. from file in survey.Unknown
            let export = new Export(file.Path, ExportKind.Psg, "") { HasStages = true, Problem = file.Reason }
            where
                ShapesOf(file.Path).Any(shapes.Contains)
                || (file.Reason is not (Unplaced.NoFormat or Unplaced.SeveralRecordings) && IsCalledSo(export))
            select export,
        ];
    }

    private static bool IsCalledSo(Export file) =>
        file.Kind is ExportKind.Findings or ExportKind.Psg
        && file.Tokens.Concat(file.Columns.Take(1).SelectMany(PathToken.OfName)).Any(token => ReferenceWords.Contains(token.Word));

    /// <summary>What paths of one kind share: all but their numbers, or their name if that has none.</summary>
    private static string[] ShapesOf(string path) =>
        [
            string.Concat(path.Where(letter => !char.IsAsciiDigit(letter))).ToUpperInvariant(),
            "*/" + (Path.GetFileName(path).Any(char.IsAsciiDigit) ? path : Path.GetFileName(path)).ToUpperInvariant(),
        ];
}
