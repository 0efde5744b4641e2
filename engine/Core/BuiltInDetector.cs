using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine;

/// <summary>A built-in detector with its options. The properties of a subclass are the keys that users may set.</summary>
internal abstract record BuiltInDetector : IDetector
{
    public virtual SensorUse Use => SensorUse.Wrist;

    /// <summary>The models that it runs.</summary>
    public virtual IEnumerable<Model> Models => [];

    public abstract IDetection Start(RecordingInfo recording);

    /// <summary>Reads the files that the options name, starting from a folder.</summary>
    /// <exception cref="InputException">One cannot be read.</exception>
    public virtual BuiltInDetector Prepare(string folder) => this;

    protected static Model? Read(string folder, string? model) => model is null ? null : Model.Read(Path.Combine(folder, model));
}
