using SleepBench.Recordings.Settings;
using static SleepBench.Reports.Dossier.Wording;

namespace SleepBench.Reports.Dossier;

/// <summary>Which nights were listed, which were left out and why, and which were scored.</summary>
internal static class FlowText
{
    private const double BoxWidth = 190;
    private const double BoxHeight = 24;
    private const double Left = 40;
    private const double Step = 29;

    public static void Add(Document document, FinishedRun run)
    {
        document.Heading(1, "Nights included and excluded");
        if (run.Scenarios.Where(one => !IsAStudy(one)).ToList() is [_, ..] made)
        {
            string recordings = Words.Count(made.Sum(one => (long)(one["recordings"].Number ?? 0)), "recording");
            document.Say($"The simulator made {recordings} in {Words.Count(made.Count, "scenario")}, and none was excluded.");
        }

        foreach (var scenario in run.Scenarios.Where(IsAStudy))
        {
            var (excluded, unreadable) = (scenario["exclusions"].Items, scenario["unreadable"].Items);
            long scored = (long)(scenario["recordings"].Number ?? 0);
            string[] boxes =
            [
                $"{Words.Count(scored + excluded.Count + unreadable.Count, "recording")} listed",
                Invariant($"{excluded.Count:N0} excluded by the study"),
                Invariant($"{unreadable.Count:N0} could not be read"),
                Invariant($"{scored:N0} included, of ") + Words.Count((long)(scenario["subjects"].Number ?? 0), "participant"),
            ];
            document.Figure($"{Caption("The flow of nights", scenario)} {string.Join("; ", boxes)}.", Chart(boxes));
            document.Table(
                Caption("Nights left out", scenario),
                ["Night", "Kind", "Reason"],
                [
                    .. excluded.Select(one => new[] { one["night"].Text, "excluded", one["reason"].Text }),
                    .. unreadable.Select(one => new[] { one["night"].Text, "unreadable", one["reason"].Text }),
                ]
            );
        }
    }

    // The first and last boxes stand in a column, and those between branch off to the right.
    private static Drawing Chart(string[] boxes)
    {
        const double stem = Left + (BoxWidth / 2);
        const double aside = Left + BoxWidth + 30;
        double end = 2 + ((boxes.Length - 1) * Step);
        List<Mark> marks =
        [
            new Stroke([new(stem, 2 + BoxHeight), new(stem, end)], Look.Grey, 0.8),
            new Area([new(stem, end), new(stem - 3, end - 6), new(stem + 3, end - 6)], Look.Grey),
        ];
        foreach (var (index, text) in boxes.Index())
        {
            bool isAside = index > 0 && index < boxes.Length - 1;
            var (x, y) = (isAside ? aside : Left, 2 + (index * Step));
            double middle = y + (BoxHeight / 2);
            marks.Add(new Area([new(x, y), new(x + BoxWidth, y), new(x + BoxWidth, y + BoxHeight), new(x, y + BoxHeight)], Look.Shade));
            marks.Add(new Label(new(x + (BoxWidth / 2), middle + 3), text) { Size = 9, IsBold = !isAside });
            if (isAside)
            {
                marks.Add(new Stroke([new(stem, middle), new(x, middle)], Look.Grey, 0.8));
                marks.Add(new Area([new(x, middle), new(x - 6, middle - 3), new(x - 6, middle + 3)], Look.Grey));
            }
        }

        return new(end + BoxHeight + 2, marks);
    }
}
