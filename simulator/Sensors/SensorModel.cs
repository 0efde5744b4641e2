using System.Reflection;
using SleepBench.Recordings;
using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Sensors;

/// <summary>All that a sensor may feel.</summary>
/// <param name="Sleeper">The subject.</param>
/// <param name="Occupants">The subject and any partner, each with their side.</param>
/// <param name="Settings">The bed and its sensors.</param>
/// <param name="Bed">The adjustable base.</param>
/// <param name="Wearable">The pulse sensor and the oximeter.</param>
internal sealed record Scene(
    Sleeper Sleeper,
    IReadOnlyList<(Sleeper Sleeper, Side Side)> Occupants,
    BedSettings Settings,
    Bed Bed,
    WearableSettings Wearable
);

/// <summary>Marks the model of the <see cref="SensorKind"/> with this name. Its constructor takes a <see cref="Scene"/>.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class SimulatesAttribute(string kind) : Attribute
{
    public string Kind => kind;
}

/// <summary>Channels that share one rate, rendered from the body's timeline a block at a time.</summary>
internal abstract class SensorModel
{
    /// <summary>
    /// The body lives through one block before the sensors render it. Chunks are made of whole blocks, so their size changes no sample.
    /// </summary>
    public const double BlockS = 5;

    private static readonly Dictionary<string, Type> Models = typeof(SensorModel)
        .Assembly.GetTypes()
        .Where(type => type.IsSubclassOf(typeof(SensorModel)))
        .ToDictionary(KindOf);

    /// <param name="rateHz">Null for its kind's.</param>
    protected SensorModel(double? rateHz = null)
    {
        var kind = SensorKind.Find(KindOf(GetType()))!;
        RateHz = rateHz ?? kind.RateHz;
        Channels = [.. kind.Channels.Select(channel => new Channel(kind.Name, channel.Name, RateHz, channel.Unit))];
    }

    public double RateHz { get; }

    public IReadOnlyList<Channel> Channels { get; }

    public static SensorModel Of(SensorKind kind, Scene scene) => (SensorModel)Activator.CreateInstance(Models[kind.Name], scene)!;

    /// <summary>
    /// Writes <paramref name="count"/> samples of each channel from <paramref name="at"/> on. It is called once for each block, in order.
    /// </summary>
    public abstract void Render(long firstSample, int count, float[][] output, int at);

    private static string KindOf(Type model) => model.GetCustomAttribute<SimulatesAttribute>()!.Kind;
}
