using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Cli.Commands;

internal static class StoreCommands
{
    public static Command Create(Io io) =>
        new("store", "Look across the nights that 'detect --store' has kept.") { Sensor(io), People(io), NormsCommand.Create(io) };

    public static Argument<string> StoreArgument() => new("FILE") { Description = "The SQLite file that 'detect --store' wrote." };

    /// <summary>Opening a store makes one where there is none, which a misspelt name must not do.</summary>
    public static string Existing(string path) =>
        File.Exists(path) && new FileInfo(path).Length > 0
            ? path
            : throw new InputException(path, "found no store; 'sleepbench detect --store' makes one");

    private static Command Sensor(Io io)
    {
        var (file, json) = (StoreArgument(), Flags.Json());
        var person = Flags.Text("--person", "NAME", "Only this person's.");
        var command = new Command("sensor", "List each night's signal quality and templates, and when the sensor moved or drifted.")
        {
            file,
            person,
            json,
        };
        command.SetAction(parsed =>
        {
            string path = Existing(parsed.GetValue(file)!);
            var (rows, unread) = StoreFile.Read(path, store => SensorRows(store, path, parsed.GetValue(person)));
            if (unread > 0)
            {
                io.Warn($"found no reading of the piezo for {Words.Count(unread, "night")}: too short, or stored by an earlier version");
            }

            if (parsed.GetValue(json))
            {
                io.Out.Write(Json.Text(new { Nights = rows, NightsWithoutReading = unread }));
                return;
            }

            static string Cell(double? value) => value is null ? "" : Io.Number(value, 2);
            io.Table([
                ["person", "side", "night", "cardiac_sqi", "template_match", "height_ratio", "state"],
                .. rows.Select(row =>
                    (string[])
                        [
                            row.Person,
                            row.Side ?? "",
                            row.Date ?? row.Recording,
                            Cell(row.CardiacSqi),
                            Cell(row.TemplateMatch),
                            Cell(row.HeightRatio),
                            Words.Of(row.State),
                        ]
                ),
            ]);
            rows.FindAll(row => row.Message is not null).ForEach(row => io.Line($"{row.Person}: {row.Message}"));
        });
        return command;
    }

    private static (List<SensorRow> Rows, long Unread) SensorRows(StoreFile store, string path, string? only)
    {
        if (only is not null)
        {
            PeopleStore.Require(store, path, only);
        }

        static double? Known(double? value) => value is { } known && double.IsFinite(known) ? Math.Round(known, 4) : null;
        var people = PeopleStore.All(store).FindAll(one => one.Name == (only ?? one.Name));
        List<SensorRow> rows =
        [
            .. from one in people
            from sensor in SensorStore.Nights(store, one.Name)
            from verdict in SensorStore.Verdicts(sensor.Value)
            select new SensorRow(
                one.Name,
                sensor.Key.Side,
                verdict.Night.Recording,
                verdict.Night.Date,
                verdict.Night.Reading.CardiacSqi,
                Known(verdict.Measures?.TemplateMatch),
                Known(verdict.Measures?.HeightRatio),
                verdict.State,
                verdict.Change?.Since.Label,
                verdict.Change?.Message
            ),
        ];
        return (rows, people.Sum(one => one.Nights) - rows.Count);
    }

    private static Command People(Io io)
    {
        var (file, json) = (StoreArgument(), Flags.Json());
        var person = Flags.Text("--person", "NAME", "Whom to describe.");
        var age = Flags.Value<double>("--age", "YEARS", "Their age on their latest stored night.", 0, PersonTraits.MaxAgeYears);
        var sex = Flags.Value<Sex>("--sex", "female|male|other", "Their sex.");
        var evidence = Flags.Value<Evidence>(
            "--evidence",
            "simulated|replayed|recorded",
            "What their nights of unknown evidence rest on. The others keep theirs."
        );
        var table = Flags.Text("--from", "FILE", "A table with the columns person, age and sex, to describe many at once.");
        var command = new Command("people", "List the people, or give them the age and sex that norms need.")
        {
            file,
            person,
            age,
            sex,
            evidence,
            table,
            json,
        };
        command.SetAction(parsed =>
        {
            Flags.Together(parsed, (age, person), (sex, person), (evidence, person));
            Flags.Apart(parsed, (table, person));
            var (path, name) = (Existing(parsed.GetValue(file)!), parsed.GetValue(person));
            List<PersonTraits> given =
                parsed.GetValue(table) is { } source ? TraitTable.Read(source, new ReadOptions { Warn = io.Warn })
                : Flags.Has(parsed, age) || Flags.Has(parsed, sex) ? [new(name!, parsed.GetValue(age), parsed.GetValue(sex))]
                : [];
            List<StoredPerson> Work(StoreFile store)
            {
                if (name is not null)
                {
                    PeopleStore.Require(store, path, name);
                }

                Describe(io, store, path, given);
                if (parsed.GetValue(evidence) is { } kind && PeopleStore.LabelUnknown(store, name!, kind) == 0)
                {
                    io.Warn("none of their nights is of unknown evidence, so --evidence changed nothing");
                }

                return PeopleStore.All(store).FindAll(one => one.Name == (name ?? one.Name));
            }

            var people = given.Count > 0 || Flags.Has(parsed, evidence) ? StoreFile.Transact(path, Work) : StoreFile.Read(path, Work);
            if (parsed.GetValue(json))
            {
                io.Out.Write(Json.Text(new { People = people }));
                return;
            }

            io.Table([
                ["person", "age", "sex", "nights", "evidence"],
                .. people.Select(Cells),
            ]);
        });
        return command;
    }

    private static void Describe(Io io, StoreFile store, string path, List<PersonTraits> given)
    {
        var absent = given.FindAll(traits => !PeopleStore.Set(store, traits)).ConvertAll(traits => traits.Name);
        if (absent.Count > 0 && absent.Count == given.Count)
        {
            PeopleStore.Require(store, path, absent[0]);
        }

        if (absent.Count > 0)
        {
            io.Warn($"the store has no nights of {Words.Some(absent)}, whose rows were not used");
        }
    }

    private static string[] Cells(StoredPerson one) =>
        [
            one.Name,
            one.AgeYears is { } years ? Invariant($"{years:0.#}") : "unknown",
            one.Sex ?? "unknown",
            Invariant($"{one.Nights}"),
            string.Join(", ", one.Evidence),
        ];

    private sealed record SensorRow(
        string Person,
        string? Side,
        string Recording,
        string? Date,
        double CardiacSqi,
        double? TemplateMatch,
        double? HeightRatio,
        SensorState State,
        string? Since,
        string? Message
    );
}
