using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.History;

namespace SleepBench.Cli.Commands;

internal static class NormsCommand
{
    public static Command Create(Io io)
    {
        var (file, json) = (StoreCommands.StoreArgument(), Flags.Json());
        var person = Flags.Text("--person", "NAME", "Place a night of this person among the others of their age and sex.");
        var night = Flags.Text("--night", "DATE|NAME", "Which, by the date of its evening or its recording's name; by default the latest.");
        var evidence = Flags.Value<Evidence>(
            "--evidence",
            "simulated|replayed|recorded",
            "Use the nights of this kind; by default the placed night's own, or each kind apart."
        );
        var anyAge = new Option<bool>("--any-age") { Description = "Take all ages together." };
        var anySex = new Option<bool>("--any-sex") { Description = "Take all sexes together." };
        var minHours = Flags.Value<double>("--min-hours", "H", "Leave out nights with less time in bed; by default 4.", 0, 24);
        var command = new Command("norms", "Give percentile norms by age and sex, or place one night among them.")
        {
            file,
            person,
            night,
            evidence,
            anyAge,
            anySex,
            minHours,
            json,
        };
        command.SetAction(parsed =>
        {
            Flags.Together(parsed, (night, person));
            var (path, name) = (StoreCommands.Existing(parsed.GetValue(file)!), parsed.GetValue(person));
            var nights = StoreFile.Read(path, store =>
            {
                if (name is not null)
                {
                    PeopleStore.Require(store, path, name);
                }

                return NormNight.Read(store);
            });
            var norms = new NightNorms(nights)
            {
                MinHours = parsed.GetValue(minHours) ?? NightNorms.UsualMinHours,
                AnyAge = parsed.GetValue(anyAge),
                AnySex = parsed.GetValue(anySex),
                Evidence = Words.OrNull(parsed.GetValue(evidence)),
            };
            var report = name is null ? norms.All() : norms.Place(Chosen(norms, path, name, parsed.GetValue(night)));
            if (report.Night is { } placed && placed.Evidence != report.Norms[0].Evidence)
            {
                io.Warn($"the night's evidence is {placed.Evidence}, but the norm's is {report.Norms[0].Evidence}");
            }

            if (report.Norms.Any(norm => norm.Evidence == PeopleStore.UnknownEvidence))
            {
                io.Warn("nights of unknown evidence may be simulated, recorded or both; 'store people --evidence' labels them");
            }

            if (parsed.GetValue(json))
            {
                io.Out.Write(Json.Text(report));
                return;
            }

            Print(io, report);
        });
        return command;
    }

    // Of several stays in bed on one night, the longest.
    private static NormNight Chosen(NightNorms norms, string path, string person, string? wanted)
    {
        var own = norms.Nights.Where(night => night.Person == person).ToList();
        var named = own.FindAll(night => wanted is null || night.Date == wanted || night.Recording == wanted);
        if (named.Count == 0)
        {
            var known = own.Select(night => night.Date ?? night.Recording).Distinct();
            throw new InputException(
                path,
                own.Count == 0 ? $"holds no night of {Words.Quote(person)}" : Words.Unknown("night", wanted!, known)
            );
        }

        var last = named[^1];
        var stays = last.Date is null && wanted is null ? [last] : named.FindAll(night => night.Date == last.Date);
        if (wanted is not null && (stays.Count < named.Count || (last.Date is null && named.Count > 1)))
        {
            throw new InputException(
                path,
                Invariant($"found {named.Count} nights named {Words.Quote(wanted)}, expected one; give its date")
            );
        }

        return stays.MaxBy(night => night.InBedMin) is { } chosen && norms.HasGroup(chosen)
            ? chosen
            : throw new InputException(
                path,
                $"found no age or no sex for {Words.Quote(person)}; give them with 'store people', or use --any-age and --any-sex"
            );
    }

    private static void Print(Io io, NormReport report)
    {
        if (report.Night is { } night)
        {
            io.Line($"{night.Person}, the night of {night.Date ?? night.Recording} ({night.Evidence})");
        }

        foreach (var norm in report.Norms)
        {
            string people = Invariant($"{norm.People} {(report.Night is null ? "" : "other ")}{(norm.People == 1 ? "person" : "people")}");
            bool isTooFew = norm.People < report.MinPeople;
            io.Line(
                $"Norm of {norm.Evidence} nights, sex {norm.Sex}, age {norm.Ages}: {people}, {Words.Count(norm.Nights, "night")}"
                    + (isTooFew ? Invariant($". Too few people for a percentile, which needs {report.MinPeople}") : "")
            );
            if (!isTooFew)
            {
                string[] own = report.Night is null ? [] : ["value", "percentile", "95% interval"];
                io.Table([
                    ["measure", .. own, "p5", "p25", "p50", "p75", "p95", "people", ""],
                    .. norm.Measures.Select(row => Cells(row, own.Length > 0)),
                ]);
                io.Line();
            }
        }

        if (report.Norms.Count == 0)
        {
            io.Line("No night can be in a norm");
        }

        if (report.LeftOut.Count > 0)
        {
            io.Line(
                "Nights left out: " + string.Join(", ", report.LeftOut.Select(one => Invariant($"{one.Value} {one.Key.Replace('_', ' ')}")))
            );
        }
    }

    private static string[] Cells(NormRow row, bool isPlaced)
    {
        static string Cell(double? value, int decimals = 1) => value is null ? "" : Io.Number(value, decimals);
        string interval = row.Percentile is null ? "" : $"{Cell(row.PercentileLower, 0)} to {Cell(row.PercentileUpper, 0)}";
        string[] own = isPlaced ? [Cell(row.Value), Cell(row.Percentile, 0), interval] : [];
        double?[] values = [row.P5, row.P25, row.P50, row.P75, row.P95];
        return [row.Measure, .. own, .. values.Select(value => Cell(value)), Invariant($"{row.People}"), row.Note ?? ""];
    }
}
