using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings.Scorings;

internal sealed class VendorExportTests : WithScorings
{
    private const string Profile =
        "Signal ID: SchlafProfil\\profil\nStart Time: 14/03/2021 23:59:00\nUnit: \nSignal Type: Discret\n"
        + "Events list: N4,N3,N2,N1,REM,Wake,Movement\nRate: 30 s\n\n"
        + "23:59:00,000; A\n23:59:30,000; Wake\n00:00:00,000; N4\n00:00:30,000; REM\n";
    private const string Flow =
        "Signal ID: FlowD\\flow\nStart Time: 3/14/2021 11:59:10 PM\nUnit: s\nSignal Type: Impuls\n\n"
        + "14.03.2021 23:59:55,500-00:00:07,750; 12;Obstructive Apnea; Wake\n15.03.2021 00:00:20,000-00:00:21,000; 1;REM; N4\n";
    private const string Rml = """
        <?xml version="1.0" encoding="utf-8"?>
        <PatientStudy xmlns="http://www.respironics.com/PatientStudy.xsd">
        <Acquisition><Sessions><Session><RecordingStart>2019-04-17T22:35:00</RecordingStart><Duration>180</Duration>
        <Segments><Segment><Duration>180</Duration></Segment></Segments></Session></Sessions></Acquisition>
        <ScoringData><Events>
        <Event Family="Respiratory" Type="ObstructiveApnea" Start="65.5" Duration="12.5" />
        <Event Family="SpO2" Type="RelativeDesaturation" Start="80" Duration="20"><O2Before>96</O2Before><O2Min>91</O2Min></Event>
        <Event Family="Cardiac" Type="LongRR" Start="90" Duration="2" />
        </Events><StagingData>
        <MachineStaging><NeuroAdultAASMStaging><Stage Type="NonREM1" Start="0" /></NeuroAdultAASMStaging></MachineStaging>
        <UserStaging><NeuroAdultAASMStaging><Stage Type="Wake" Start="0" /><Stage Type="NonREM2" Start="60" />
        <Stage Type="REM" Start="120" /></NeuroAdultAASMStaging></UserStaging></StagingData></ScoringData>
        <BodyPositionState><BodyPositionItem Position="Left" Start="0" /><BodyPositionItem Position="Up" Start="100" /></BodyPositionState>
        </PatientStudy>
        """;
    private const string RespiratoryEvents =
        "                              Respiratory Event List\r\n"
        + "        Respiratory Event           Desaturation   Snore Arousal     B/T\r\n"
        + " Time       Type   PB/CS  Duration  Low    %Drop                 Rate  Change\r\n"
        + "23:59:40  HYP-C             16       89.9    4.1     -     -      64.7   -5.7\r\n"
        + "00:00:30  APNEA-O   CS      12                       +     -\r\n00:02:00  PB EVENT  PB      14\r\n\u001A";

    [Test]
    public void DominosProfile_ReadsAlone_AndWithTheEventsInItsFolder()
    {
        var (alone, start) = Read(Write("night/Sleep profile.txt", Profile));
        Assert.That((Epochs(alone), start), Is.EqualTo(("Unscored Wake N3 Rem", "2021-03-14T23:59:00")));
        Assert.That(Events(Read(Write("night/Flow Events.txt", Flow)).Night), Is.EqualTo(["Apnea obstructive 45.5+12.25"]));
        Write(
            "night/SpO2 Events.txt",
            "Signal ID: SpO2\nStart Time: 14.03.2021 23:59:00\nUnit: %\nSignal Type: Impuls\n\n"
                + "00:00:10,000-00:00:30,000; 5;Relative Desaturation\n"
        );
        Write("night/Heart Rate.txt", "Signal ID: HR\nStart Time: 14.03.2021 23:59:00\nSignal Type: Analog\n\n23:59:00,000; 60\n");
        var (night, together) = Read(At("night"));
        Assert.That((Epochs(night), together), Is.EqualTo((Epochs(alone), start)));
        Assert.That(Events(night), Is.EqualTo(["Apnea obstructive 55.5+12.25", "Desaturation  70+20"]));
        Assert.That(night.Body!.Events![1].Detail!.Intensity, Is.EqualTo(5));
        Assert.That(Warnings, Has.Some.Contains("'REM (event)'").And.Some.Contains("Heart Rate.txt"));
        Assert.That(Tool.Run("inspect", At("night"), "--json").Json["format"]!.ToString(), Is.EqualTo("domino"));
        Assert.That(StageTable.Read(At("night"), Options).Single().Hypnogram.Spans, Has.Count.EqualTo(4));
        Write("night/Other.txt", Profile.Replace("14/03", "20/03", StringComparison.Ordinal));
        Tool.Run("inspect", At("night")).IsRefused("different nights");
    }

    [Test]
    public void DominosDoubts_AreNamed()
    {
        string undated = Write("a.txt", Profile.Replace("14/03", "04/03", StringComparison.Ordinal));
        Assert.That(Read(undated).Start, Is.EqualTo("23:59:00"));
        Assert.That(Warnings, Has.One.Contains("--date-order"));
        Assert.That(Read(undated, Options with { DateOrder = DateOrder.Mdy }).Start, Is.EqualTo("2021-04-03T23:59:00"));
        Assert.That(
            () => Read(Write("b.txt", Profile.Replace("; N4", "; Transitional", StringComparison.Ordinal))),
            Throws.TypeOf<InputException>().With.Message.Contains("'Transitional'")
        );
        Tool.Run("inspect", Write("c.txt", Profile + "00:01")).IsRefused("'00:01'");
    }

    [Test]
    public void Rml_GivesThePersonsStages_ToTheEndOfTheSession()
    {
        var (night, start) = Read(Write("night.rml", Rml));
        Assert.That((Epochs(night), night.Hypnogram!.EpochS, start), Is.EqualTo(("Wake Wake N2 N2 Rem Rem", 30d, "2019-04-17T22:35:00")));
        Assert.That(Events(night), Is.EqualTo(["Apnea obstructive 65.5+12.5", "Desaturation  80+20"]));
        Assert.That((night.Body!.Events![1].Detail!.Intensity, night.Body.Postures!.Single().Time), Is.EqualTo((5d, new Interval(0, 100))));
        Assert.That(Warnings, Has.Count.EqualTo(1).And.One.Contains("'LongRR' (1)"));
    }

    [TestCase("NonREM2", "Drowsy", "'Drowsy'")]
    [TestCase("Start=\"60\"", "Start=\"soon\"", "'soon'")]
    [TestCase("</PatientStudy>", "", "damaged")]
    public void Rml_ThatWouldLoseStages_IsRefused(string whole, string broken, string saying) =>
        Assert.That(
            () => Read(Write("night.rml", Rml.Replace(whole, broken, StringComparison.Ordinal))),
            Throws.TypeOf<InputException>().With.Message.Contains(saying)
        );

    [Test]
    public void Rml_NeverExpandsAnEntity()
    {
        string declared = Rml.Replace("?>", "?><!DOCTYPE PatientStudy [<!ENTITY stage \"REM\">]>", StringComparison.Ordinal);
        Tool.Run("inspect", Write("night.rml", declared.Replace("NonREM2", "&stage;", StringComparison.Ordinal))).IsRefused("entity");
    }

    [Test]
    public void Ucddb_HasItsOwnCodes_AndTheStartOfItsPsg()
    {
        string events = Write("ucddb002_respevt.txt", RespiratoryEvents);
        Assert.That(Read(events).Start, Is.EqualTo("23:59:40"));
        Assert.That(Warnings, Has.One.Contains("ucddb002.rec").And.One.Contains("'PB EVENT' (1)"));
        Write("ucddb002.rec", new EdfBytes { Start = "01.01.0623.59.00" }.Bytes());
        Assert.That(Events(Read(events).Night), Is.EqualTo(["Hypopnea central 40+16", "Apnea obstructive 90+12"]));
        var (night, start) = Read(Write("ucddb002_stage.txt", "0\r\n1\r\n2\r\n3\r\n4\r\n5\r\n8\r\n"));
        Assert.That((Epochs(night), start), Is.EqualTo(("Wake Rem N1 N2 N3 N3 Unscored", "2006-01-01T23:59:00")));
        Tool.Run("inspect", Write("other_stage.txt", "0\n1\n")).IsRefused("--labels");
        Tool.Run("inspect", Write("ucddb003_stage.txt", "0\n9\n")).IsRefused("'9'");
    }

    [TestCase(1)]
    [TestCase(30)]
    public void AHypnogramSignal_IsReadByTheUsersLabels_OrAsSleepEdfsOwn(int perEpoch)
    {
        int[] codes = [0, 0, 4, 4, 5, 5];
        byte[] bytes = new EdfBytes
        {
            RecordS = 30,
            Records = 6,
            Signals = [("Hypnogram", perEpoch, i => 10 * codes[i / perEpoch])],
        }.Bytes();
        var night = Read(Write("sc4002e0.hyp", bytes)).Night;
        Assert.That((Epochs(night), night.Hypnogram!.EpochS), Is.EqualTo(("Wake Wake N3 N3 Rem Rem", 30d)));
        string path = Write("night.edf", bytes);
        Assert.That(Epochs(Read(path, Labelled("0=n3,4=rem,5=wake")).Night), Is.EqualTo("N3 N3 Rem Rem Wake Wake"));
        Assert.That(() => Read(path, Labelled("0=wake,5=rem")), Throws.TypeOf<InputException>().With.Message.Contains("'4'"));
        Assert.That(Open(path).Annotations, Is.Empty);
        Assert.That(Warnings, Has.One.Contains("the codes '0', '4', '5'"));
    }
}
