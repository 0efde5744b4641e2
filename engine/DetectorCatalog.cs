using SleepBench.Engine.Bed;
using SleepBench.Engine.Heart;
using SleepBench.Engine.Oximetry;
using SleepBench.Engine.Wrist.Learned;
using SleepBench.Engine.Wrist.Scorers;

namespace SleepBench.Engine;

/// <summary>A name that users type, what it stands for, and the detector with its default options.</summary>
internal sealed record DetectorKind(string Name, string Description, BuiltInDetector Defaults);

internal static class DetectorCatalog
{
    public static IReadOnlyList<DetectorKind> All { get; } =
    [
        new("van-hees", "van Hees 2015: no change of arm angle for over 5 minutes", new VanHees()),
        new("hdcza", "van Hees 2018: inactivity within each night's longest still window", new Hdcza()),
        new("cole-kripke", "Cole-Kripke 1992: weighted activity of 7 minutes, in four variants", new ColeKripke()),
        new("cole-kripke-actilife", "Cole-Kripke as ActiLife scales it", new ColeKripkeActiLife()),
        new("sadeh", "Sadeh 1994: unscaled counts, sleep at 0 or more", new Sadeh()),
        new("sadeh-actilife", "Sadeh as ActiLife runs it: counts capped at 300, sleep above -4", new SadehActiLife()),
        new("oakley", "Oakley 1997, as in Actiware: weighted counts up to a threshold", new Oakley()),
        new("cole-kripke-compact", "A weak comparator: 5 minutes of summed ENMO", new ColeKripkeCompact()),
        new("sadeh-compact", "A weak comparator: Sadeh's form on summed ENMO", new SadehCompact()),
        new("opal", "A weak comparator: summed ENMO and the spread of anglez", new Opal()),
        new("forecast", "A classic scorer's sleep and wake, forecast from its earlier epochs", new ForecastDetector()),
        new("wrist", "Learned: boosted trees give sleep, onsets and wakeups from ENMO and anglez", new LearnedWrist()),
        new("bed", "Piezo, IMU and capacitance: vitals, posture, movement, snoring, apnea and stages", new BedDetector()),
        new("heart", "Learned: stages and apnea minutes from beat times, an ECG or a PPG", new HeartDetector()),
        new("oximetry", "Desaturations, ODI, hypoxic burden and learned apnea minutes from SpO2", new OximetryDetector()),
        new("onnx", "Your own ONNX model, with its card", new OnnxDetector()),
        new("always-sleep", "Says sleep whatever the signal; gates that it passes prove nothing", new AlwaysSleep()),
    ];

    public static DetectorKind? Find(string name) => All.FirstOrDefault(kind => kind.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
}
