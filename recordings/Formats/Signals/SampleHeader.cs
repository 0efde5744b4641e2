using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace SleepBench.Recordings.Formats;

/// <summary>Writes signals as a C header, for a firmware unit test. It is C99 and C++, and each float reads back bit for bit.</summary>
internal static partial class SampleHeader
{
    public const string FileName = "samples.h";

    private const int PerLine = 10;

    /// <param name="stream">Closed afterwards.</param>
    /// <param name="info">Its channels.</param>
    /// <param name="play">Plays one channel into a sink.</param>
    /// <param name="scored">The time that is judged. The rest lets a detector settle.</param>
    public static void Write(Stream stream, RecordingInfo info, Action<Channel, ISignalSink> play, Interval scored)
    {
        using var text = new StreamWriter(stream, new UTF8Encoding(false)) { NewLine = "\n" };
        text.WriteLine($"/* Written by {Product.Name} clip. Every channel starts at second 0, and NAN is a missing sample. */");
        text.WriteLine("#ifndef SLEEPBENCH_CLIP_H\n#define SLEEPBENCH_CLIP_H\n\n#include <math.h>\n");
        text.WriteLine("/* The seconds that the truth is of. The rest let the detector settle. */");
        text.WriteLine($"#define CLIP_SCORED_FROM_S {Literal(scored.StartS)}\n#define CLIP_SCORED_TO_S {Literal(scored.EndS)}");
        HashSet<string> taken = [];
        foreach (var channel in info.Channels)
        {
            // A channel's label is a user's text, so nothing but its letters and digits gets into the code.
            string name = "clip_" + NotOfAName().Replace(channel.Title.ToLowerInvariant(), "_").Trim('_');
            while (!taken.Add(name))
            {
                name += "_2";
            }

            long count = 0;
            text.WriteLine($"\n/* Unit: {NotOfAUnit().Replace(channel.UnitInWords(), "")} */");
            text.WriteLine($"#define {name.ToUpperInvariant()}_RATE_HZ {Literal(channel.RateHz)}");
            text.Write($"static const float {name}[] = {{");
            play(
                channel,
                new Relay(chunk =>
                {
                    foreach (float sample in chunk.Samples)
                    {
                        text.Write(count++ % PerLine == 0 ? "\n" : "");
                        text.Write(Literal(sample));
                        text.Write(',');
                    }
                })
            );

            // C has no empty arrays.
            text.WriteLine(Invariant($"{(count == 0 ? "NAN" : "")}\n}};\n#define {name.ToUpperInvariant()}_COUNT {count}"));
        }

        text.WriteLine("\n#endif");
    }

    private static string Literal(double value) => WithAPoint(value.ToString("R", CultureInfo.InvariantCulture));

    private static string Literal(float sample) =>
        float.IsNaN(sample) ? "NAN"
        : float.IsInfinity(sample) ? $"{(sample < 0 ? "-" : "")}INFINITY"
        : WithAPoint(sample.ToString("R", CultureInfo.InvariantCulture)) + "f";

    private static string WithAPoint(string number) => number.AsSpan().ContainsAny('.', 'E') ? number : number + ".0";

    [GeneratedRegex("[^a-z0-9]+")]
    private static partial Regex NotOfAName();

    [GeneratedRegex(@"[^A-Za-z0-9%./ ]")]
    private static partial Regex NotOfAUnit();
}
