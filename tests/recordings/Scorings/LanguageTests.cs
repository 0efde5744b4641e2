using System.Text;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings.Scorings;

internal sealed class LanguageTests : WithScorings
{
    // The counts are those of Python's csv module.
    [TestCase("events.csv", "2016-01-15T22:30:00", 0, new[] { 213, 66, 466, 364, 249 }, new[] { 0, 0, 0, 22 })]
    [TestCase("events_2.csv", "2018-07-25T23:45:40", 20, new[] { 169, 38, 354, 141, 146 }, new[] { 115, 89, 191, 76 })]
    public void RealNoxturnalExports_HaveTheirEpochsEventsAndStart(string file, string from, int firstS, int[] epochs, int[] events)
    {
        var (night, start) = Read(Need.Data("noxturnal/" + file));
        string[] read = Epochs(night).Split(' ');
        BodyEventType[] types = [BodyEventType.Apnea, BodyEventType.Hypopnea, BodyEventType.Desaturation, BodyEventType.Arousal];
        Assert.That((start, night.Hypnogram!.Extent.StartS, night.Hypnogram.EpochS), Is.EqualTo((from, (double)firstS, 30d)));
        Assert.That("Wake N1 N2 N3 Rem".Split(' ').Select(stage => read.Count(one => one == stage)), Is.EqualTo(epochs));
        Assert.That(types.Select(type => night.Body!.Events!.Count(one => one.Type == type)), Is.EqualTo(events));
        Assert.That(Warnings, Has.One.Contains("'Notification'"));
    }

    [TestCase("Start Time|End Time|Event|Duration", "Wake|A. Obstructive|Movement|Supine|Single Snore|Spontaneous Arousal")]
    [TestCase(
        "Heure de début|Heure de fin|Événement|Durée",
        "Éveil|A. Obstructive|Mouvement|Dos|Train de ronflements|Micro-éveil spontané"
    )]
    [TestCase("Anfangszeit|Endzeit|Ereignis|Dauer", "Wach|A. Obstruktiv|Bewegung|Rückenlage|Schnarchen|Weckreaktion")]
    [TestCase("Hora de inicio|Hora de fin|Evento|Duración", "Vigilia|Apnea obstructiva|Movimiento|Supino|Ronquido|Microdespertar")]
    [TestCase("Ora di inizio|Ora di fine|Evento|Durata", "Veglia|A. Ostruttiva|Movimento|Supino|Russamento|Microrisveglio")]
    [TestCase("Starttijd|Eindtijd|Gebeurtenis|Duur", "Wakker|Obstructieve apneu|Beweging|Rugligging|Snurken|Arousal")]
    public void Noxturnal_ReadsTheSameInEachLanguage_AsTextOrWorkbook(string header, string labels)
    {
        string[] words = labels.Split('|');
        (int FromS, double LengthS, string Label)[] rows =
        [
            (0, 30, words[0]),
            (0, 60, words[3]),
            (5, 4, words[2]),
            (30, 30, "N2"),
            (35, 12.5, words[1]),
            (48, 1, words[4]),
            (50, 3, words[5]),
            (70, 7, words[2]),
        ];
        string table =
            $"{header}\n[]|[]|[]|[s]\n"
            + string.Join(
                '\n',
                rows.Select(row => Invariant($"14/03/2021 23:0{row.FromS / 60}:{row.FromS % 60:00}||{row.Label}|{row.LengthS}"))
            );
        byte[][] files =
        [
            Encoding.Unicode.GetBytes(table.Replace('|', ',')),
            Encoding.Latin1.GetBytes(table.Replace('|', ';').Replace("12.5", "12,5", StringComparison.Ordinal)),
            WorkbookTests.Xlsx(WorkbookTests.Sheet(table)),
        ];
        foreach (byte[] file in files)
        {
            var (night, start) = Read(Write("events", file));
            Assert.That((Epochs(night), start), Is.EqualTo(("Wake N2", "2021-03-14T23:00:00")));
            Assert.That(Events(night), Is.EqualTo(["Apnea obstructive 35+12.5", "Snore  48+1", "Arousal  50+3"]));
            Assert.That(night.Body!.Postures!.Single().Time, Is.EqualTo(new Interval(0, 60)));
        }
    }

    [TestCase(
        "Date d'enregistrement :\t14/03/2021",
        "Stade de sommeil\tHeure [hh:mm:ss]\tEvénement\tDurée[s]",
        "Veille",
        "2021-03-14T23:59:30"
    )]
    [TestCase("Aufzeichnungsdatum:\t04.03.2021", "Schlafstadium\tZeit [hh:mm:ss]\tEreignis\tDauer[s]", "Wach", "2021-03-04T23:59:30")]
    [TestCase("Fecha de registro:\t14/03/2021", "Fase del sueño\tHora [hh:mm:ss]\tEvento\tDuración[s]", "Vigilia", "2021-03-14T23:59:30")]
    [TestCase("Data di registrazione:\t14/03/2021", "Stadio del sonno\tOra [hh:mm:ss]\tEvento\tDurata[s]", "Veglia", "2021-03-14T23:59:30")]
    [TestCase("Opnamedatum:\t14-3-2021", "Slaapstadium\tTijd [hh:mm:ss]\tGebeurtenis\tDuur[s]", "Wakker", "2021-03-14T23:59:30")]
    [TestCase("Recording Date:\t04/03/2021", "Sleep Stage\tTime [hh:mm:ss]\tEvent\tDuration[s]", "W", "23:59:30")]
    public void RemLogic_ReadsInEachLanguage_WithItsDateWhereThatIsPlain(string date, string header, string wake, string from)
    {
        string text = $"RemLogic\nPatient :\t\n{date}\n\nSLEEP-S0\n\n{header}\n{wake}\t23:59:30\t\t30\nS2\t00:00:00\tSLEEP-S2\t30\n";
        string path = Write("events.txt", Encoding.Latin1.GetBytes(text));
        var (night, start) = Read(path);
        Assert.That((Open(path).Format, Epochs(night), start), Is.EqualTo(("remlogic", "Wake N2", from)));
    }

    [Test]
    public void ADurationWithThreeDecimals_IsSettledByItsEnd()
    {
        string text = "Anfangszeit;Endzeit;Ereignis;Dauer;Notiz\n[];[];[];[s];x\n23:47:11;23:47:21;Entsättigung;9,333;\n";
        Assert.That(Events(Read(Write("events.csv", text)).Night), Is.EqualTo(["Desaturation  0+9.333"]));
    }

    [TestCase("Sleep stage N;NREM;Sommeil lent", Stage.Nrem)]
    [TestCase("Stade 2;Schlafstadium 2;Fase N2;Stadio II;Slaapstadium 2;Stage 2 sleep;NonREM2", Stage.N2)]
    [TestCase("Sommeil paradoxal;REM-Schlaf;Sueño MOR;Sonno REM;REM-slaap", Stage.Rem)]
    [TestCase("Sommeil profond;Tiefschlaf;Sueño profundo;Sonno profondo;Diepe slaap", Stage.Deep)]
    [TestCase("Sommeil léger;Leichtschlaf;Sueño ligero;Sonno leggero;Lichte slaap", Stage.Light)]
    [TestCase("2;N;Sleep 2;Stage 5;Stage;Stages;Sleep movement;Licht;Phase 1", null)]
    public void Stages_HaveTheirNamesInEachLanguage(string labels, Stage? stage) =>
        Assert.That(labels.Split(';').Select(StageLabels.Named), Is.All.EqualTo(stage));
}
