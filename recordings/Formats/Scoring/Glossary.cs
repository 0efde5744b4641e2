namespace SleepBench.Recordings.Formats;

/// <summary>
/// The one table of the words that scorings use. A row is a meaning, then its spellings in English, French, German, Spanish, Italian and
/// Dutch. Case and accents do not matter, and an underscore joins the words of a phrase.
/// </summary>
internal static class Glossary
{
    /// <summary>Whole labels, by the name of their <see cref="Stage"/>.</summary>
    public static readonly ILookup<string, string> Stages = Rows(
        """
        Wake: wake w awake wakefulness s0 | éveil veille éveillé | wach wachzustand | vigilia despierto | veglia sveglio | wakker waak
        Sleep: sleep s asleep | sommeil endormi | schlaf | sueño dormido | sonno | slaap
        Nrem: nrem non_rem | sommeil_lent | | no_rem nmor | |
        Light: light | léger lent_léger | leicht leichter | ligero | leggero | licht_slaap lichte_slaap
        Deep: deep sws slow_wave | profond lent_profond | tief tiefer | profundo | profondo | diep diepe
        Rem: rem r rapid_eye_movement | paradoxal | | mor | |
        N1: n1 s1 nrem1 non_rem1 | | | | |
        N2: n2 s2 nrem2 non_rem2 | | | | |
        N3: n3 n4 s3 s4 nrem3 nrem4 non_rem3 non_rem4 | | | | |
        Unscored: unscored not_scored mt movement_time nonwear sleep_stage | non_scoré non_coté | unbewertet nicht_bewertet | | |
        Unscored: | | nicht_ausgewertet | sin_puntuar no_puntuado | non_classificato non_valutato | ongescoord niet_gescoord
        """
    );

    /// <summary>An unscored epoch, or else an event inside a scored one.</summary>
    public static readonly ILookup<string, string> Disturbances = Rows(
        """
        artefact: artefact artifact artefacts artifacts | artéfact | artefakt | artefacto | artefatto | artefact
        movement: movement | mouvement | bewegung | movimiento | movimento | beweging
        unknown: unknown | inconnu | unbekannt | desconocido | sconosciuto | onbekend
        """
    );

    /// <summary>What may stand before or after a stage's name.</summary>
    public static readonly ILookup<string, string> StageAffixes = Rows(
        """
        stage: stage | stade stade_de | stadium schlafphase | fase fase_de fase_del etapa etapa_de estadio | |
        stage: | | | | stadio stadio_del fase_di | stadium
        sleep: sleep | sommeil | schlaf | sueño | sonno | slaap
        """
    );

    /// <summary>Codes that are stages only beside a word for "stage". N and T are AASM's stages of infants.</summary>
    public static readonly ILookup<string, string> StageCodes = Rows(
        """
        Wake: 0
        N1: 1 i
        N2: 2 ii
        N3: 3 4 iii iv
        Nrem: n
        Sleep: t
        """
    );

    /// <summary>The single words of which labels of events are made.</summary>
    public static readonly ILookup<string, string> Events = Rows(
        """
        apnea: apnea apneas apneic apneia apneias | apnée apnées | apnoe apnoen | apnea | apnea | apneu apneus
        hypopnea: hypopnea hypopneas hypopneic hyp | hypopnée hypopnées | hypopnoe hypopnoen | hipopnea hipopneas | ipopnea ipopnee |
        hypopnea: | | | hipopneia hipopneias | | hypopneu hypopneus
        snore: snore snores snoring | ronflement ronflements | schnarchen schnarch schnarcher | ronquido ronquidos | russamento | snurken
        snore: | | | | russamenti russare | snurk gesnurk
        obstructive: obstructive obstructed obs obst obstr obstruct | obstructives obstructif | obstruktiv obstruktive | obstructiva | |
        obstructive: | | | obstrutiva | ostruttiva ostruttive | obstructieve obstructief
        central: central cen cent centr | centrale centrales | zentral zentrale | central | centrale centrali | centraal
        mixed: mixed mix | mixte mixtes | gemischt gemischte | mixta | mista miste | gemengd gemengde
        arousal: arousal arousals | microéveil microéveils | weckreaktion mikroarousal | microdespertar microdespertares | |
        arousal: | | | | microrisveglio microrisvegli | microarousal
        desaturation: desat desats desaturation desaturations | désaturation | entsättigung | desaturación | desaturazione | desaturatie
        oxygen: spo sao oxygen | oxygène | sauerstoff | oxígeno | ossigeno | zuurstof
        limb: limb leg legs plm plms lm | jambe jambes mj mpj | bein beinbewegung | pierna piernas | gamba gambe | been beenbeweging
        qualifier: event events episode episodes | événement | ereignis | evento episodio | evento | gebeurtenis
        qualifier: sleep resp respiratory breathing | respiratoire | respiratorisch respiratorisches | respiratorio | | respiratoir
        qualifier: flow airflow nasal type scored manual auto aasm rem nrem s sec seconds | de du | | del | di |
        qualifier: unclassified undefined unspecified undifferentiated unknown other | | unklassifiziert unklassifizierte | | |
        qualifier: single train trains period periodic bout burst | simple unique train | einzelnes | único tren | singolo | enkele
        qualifier: mild moderate severe light heavy loud soft in during supine prone lateral left right | | | | |
        with: with without w wo o | avec sans | mit ohne | con sin | senza | met zonder
        and: and or | et | und | | |
        origin: asda eeg spontaneous spont | spontané | spontan spontanes | espontáneo | spontaneo | spontaan spontane
        origin: micro relative resulting from effort movement | relatif | relativ | relativa | | relatieve
        other: rera artifact artifacts artefact artefacts | | artefakt | artefacto | artefatto |
        other: brady bradycardia tachy tachycardia | bradycardie tachycardie | bradykardie tachykardie | bradicardia taquicardia | |
        other: no not non index minute channel off excluded rejected deleted post | pas | kein keine | | | geen
        """
    );

    /// <summary>By the name of their <see cref="Posture"/>, where they have one.</summary>
    public static readonly ILookup<string, string> Positions = Rows(
        """
        Supine: supine back | dos dorsal | rücken | supino supina boca_arriba | supino | rug
        Prone: prone front | ventre ventral | bauch | prono prona boca_abajo | prono | buik
        Left: left | gauche | links linke | izquierda izquierdo | sinistra sinistro | linker
        Right: right | droite droit | rechts rechte | derecha derecho | destra destro | rechter
        upright: upright | debout | aufrecht | de_pie erguido | in_piedi eretto eretta | rechtop
        vague: sitting up unknown | assis inconnue | sitzend unbekannt | sentado desconocida | seduto sconosciuta | zittend onbekend
        filler: body position posture change side lateral | côté | körper lage seiten seite | posición decúbito lado | |
        filler: | | | | posizione lato fianco | zij houding ligging positie
        """
    );

    public static readonly ILookup<string, string> Lights = Rows(
        """
        off: lights_off light_off lights_out | lumière_éteinte lumières_éteintes extinction_des_lumières | licht_aus | | |
        off: | | | luces_apagadas luz_apagada | luci_spente luce_spenta | licht_uit lichten_uit
        on: lights_on light_on | lumière_allumée lumières_allumées | licht_an licht_ein | luces_encendidas | |
        on: | | | luz_encendida | luci_accese luce_accesa | licht_aan lichten_aan
        """
    );

    /// <summary>The titles of a scoring's columns and signals. Those of <c>recorded</c> are stems, found in the title of a date.</summary>
    public static readonly ILookup<string, string> Columns = Rows(
        """
        start: start_time | heure_de_début heure_début début | startzeit anfangszeit beginn | hora_de_inicio hora_inicio hora_inicial | |
        start: | | | tiempo_de_inicio inicio | ora_di_inizio ora_inizio ora_d'inizio orario_di_inizio inizio | starttijd begintijd
        end: end_time | heure_de_fin heure_fin | endzeit ende | hora_de_fin hora_de_finalización hora_final | |
        end: | | | | ora_di_fine ora_fine | eindtijd
        time: time | heure temps | zeit uhrzeit | hora tiempo | ora orario tempo | tijd
        duration: duration | durée | dauer | duración | durata | duur tijdsduur
        event: event | événement | ereignis | evento suceso | evento | gebeurtenis
        stage: sleep_stage | stade_de_sommeil stade_du_sommeil | schlafstadium schlafphase | fase_del_sueño fase_de_sueño | |
        stage: | | | etapa_del_sueño etapa_de_sueño estadio_del_sueño | stadio_del_sonno fase_del_sonno | slaapstadium slaapfase
        position: position | position | lage körperlage körperposition | posición | posizione | positie houding
        recorded: record | enregistr | aufzeich aufnahme ableit | registr grabaci | registr | opname
        hypnogram: hypnogram hypno stage stages sleep_stages sleep_profile | hypnogramme | hypnogramm schlafprofil schlafstadien | | |
        hypnogram: | | | hipnograma | ipnogramma | slaapstadia
        """
    );

    /// <summary>The meaning of each spelling, by its <see cref="Spelling.Key"/>.</summary>
    public static Dictionary<string, string> Meanings(ILookup<string, string> part) =>
        part.SelectMany(row => row.Select(word => (Spelling.Key(word), row.Key))).Distinct().ToDictionary();

    private static ILookup<string, string> Rows(string table) =>
        table
            .Split('\n', StringSplitOptions.TrimEntries)
            .Select(row => row.Split([':', '|', ' '], StringSplitOptions.RemoveEmptyEntries))
            .SelectMany(words => words.Skip(1).Select(word => (Meaning: words[0], Word: word)))
            .Distinct()
            .ToLookup(entry => entry.Meaning, entry => entry.Word);
}
