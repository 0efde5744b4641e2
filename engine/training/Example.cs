using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Training;

/// <summary>One recording to learn from: what a detector sees of it, and the truth.</summary>
internal sealed class Example(string person, RecordingInfo recording, Evidence evidence, Extraction input, Findings reference)
{
    public string Person => person;

    public RecordingInfo Recording => recording;

    public Evidence Evidence => evidence;

    public Findings Reference => reference;

    public FeatureTable Features() => input.Features();

    public Findings FindingsOf(Model model, Model? beside = null) => input.FindingsOf(model, beside);
}
