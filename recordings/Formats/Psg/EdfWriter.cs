using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>
/// Writes every channel to one continuous EDF+ file. The header needs each channel's range before the first sample, so samples wait
/// in temporary files until the end. Missing samples and the last record's padding are the digital minimum, which no value uses.
/// </summary>
internal sealed class EdfWriter(Stream output, RecordingInfo recording) : ISignalWriter
{
    public const string FileName = "signals.edf";
    private const int LongestRecordS = 1000;
    private const int AnnotationBytes = 64;

    private readonly Spool[] spools = [.. recording.Channels.Select(_ => new Spool())];

    public void Write(SignalChunk chunk) => spools[chunk.ChannelIndex].Add(chunk.Samples);

    public void Finish()
    {
        int recordS = RecordS();
        List<Signal> signals =
        [
            .. recording.Channels.Zip(spools, (channel, spool) =>
                new Signal(channel, spool, Math.Max(1, (int)Math.Round(channel.RateHz * recordS)), Scale.Covering(channel, spool))
            ),
        ];
        long records = Math.Max(1, signals.Max(signal => (signal.Spool.Count + signal.PerRecord - 1) / signal.PerRecord));
        var start = recording.Clock.At(0).DateTime;
        output.Write(Encoding.ASCII.GetBytes(Header(start, records, recordS, signals)));

        decimal firstS = (decimal)(start.Ticks % TimeSpan.TicksPerSecond) / TimeSpan.TicksPerSecond;
        decimal endS = signals.Min(signal => (decimal)signal.Spool.Count * recordS / signal.PerRecord);
        var samples = new float[signals.Max(signal => signal.PerRecord)];
        var bytes = new byte[2 * samples.Length];
        Array.ForEach(spools, spool => spool.Rewind());
        for (long record = 0; record < records; record++)
        {
            foreach (var signal in signals)
            {
                int present = signal.Spool.Take(samples.AsSpan(0, signal.PerRecord));
                for (int i = 0; i < signal.PerRecord; i++)
                {
                    BinaryPrimitives.WriteInt16LittleEndian(
                        bytes.AsSpan(2 * i),
                        signal.Scale.Digital(i < present ? samples[i] : float.NaN)
                    );
                }

                output.Write(bytes, 0, 2 * signal.PerRecord);
            }

            string notes = Invariant($"+{firstS + (record * recordS):0.#######}\u0014\u0014\0");
            notes +=
                record == records - 1 && endS < records * recordS
                    ? Invariant($"+{firstS + endS:0.#######}\u0014Recording ends\u0014\0")
                    : "";
            output.Write(Encoding.ASCII.GetBytes(notes.PadRight(AnnotationBytes, '\0')));
        }
    }

    public void Dispose()
    {
        Array.ForEach(spools, spool => spool.Dispose());
        output.Dispose();
    }

    private static string Header(DateTime start, long records, int recordS, List<Signal> signals)
    {
        var text = new StringBuilder();
        void Put(int width, FormattableString value) => text.Append(Invariant(value).PadRight(width), 0, width);
        void PutEach(int width, Func<Signal, object> value, object ofAnnotations) =>
            signals.Select(value).Append(ofAnnotations).ToList().ForEach(one => Put(width, $"{one}"));

        Put(8, $"0");
        Put(80, $"X X X X");
        Put(80, $"Startdate {start.ToString("dd-MMM-yyyy", CultureInfo.InvariantCulture).ToUpperInvariant()} X X SleepBench");
        Put(8, $"{start:dd.MM.}{(start.Year > 2084 ? "yy" : start.ToString("yy", CultureInfo.InvariantCulture))}");
        Put(8, $"{start:HH.mm.ss}");
        Put(8, $"{EdfHeader.BlockBytes * (signals.Count + 2)}");
        Put(44, $"EDF+C");
        Put(8, $"{records}");
        Put(8, $"{recordS}");
        Put(4, $"{signals.Count + 1}");
        PutEach(16, signal => signal.Channel.Name, "EDF Annotations");
        PutEach(80, signal => new EdfSignalNote(signal.Channel.Sensor, signal.Spool.Count).Text, "");
        PutEach(8, signal => signal.Channel.Unit, "");
        PutEach(8, signal => signal.Scale.Minimum, -1);
        PutEach(8, signal => signal.Scale.Maximum, 1);
        PutEach(8, _ => short.MinValue, short.MinValue);
        PutEach(8, _ => short.MaxValue, short.MaxValue);
        PutEach(80, _ => "", "");
        PutEach(8, signal => signal.PerRecord, AnnotationBytes / 2);
        PutEach(32, _ => "", "");
        return text.ToString();
    }

    /// <summary>
    /// The shortest record with a whole number of samples of every channel, or else the one that changes the rates least.
    /// </summary>
    private int RecordS() =>
        Enumerable
            .Range(1, LongestRecordS)
            .MinBy(seconds =>
                Math.Round(
                    recording.Channels.Max(channel => Math.Abs((Math.Round(channel.RateHz * seconds) / (channel.RateHz * seconds)) - 1)),
                    12
                )
            );

    private sealed record Signal(Channel Channel, Spool Spool, int PerRecord, Scale Scale);

    /// <summary>
    /// Steps of 1, 2 or 5 times a power of ten, so that zero and whole numbers stay exact and the limits fit in eight characters.
    /// </summary>
    private sealed record Scale(double Step, long LowestSteps, string Minimum, string Maximum)
    {
        private static readonly decimal[] Steps =
        [
            .. Enumerable.Range(-5, 8).SelectMany(power => new[] { 1m, 2m, 5m }.Select(digit => digit * (decimal)Math.Pow(10, power))),
        ];

        public static Scale Covering(Channel channel, Spool spool)
        {
            var (lowest, highest) = spool.Lowest <= spool.Highest ? (spool.Lowest, spool.Highest) : (0, 0);
            foreach (decimal step in Steps)
            {
                // Both digital limits stay free, since some readers take them for overflow.
                double first = Math.Round(lowest / (double)step) - 1;
                if (Math.Abs(first) < 1e15 && Math.Round(highest / (double)step) - first < ushort.MaxValue)
                {
                    string Limit(int steps) => Invariant($"{((long)first + steps) * step:0.#####}");
                    if (Limit(0).Length <= 8 && Limit(ushort.MaxValue).Length <= 8)
                    {
                        return new Scale((double)step, (long)first, Limit(0), Limit(ushort.MaxValue));
                    }
                }
            }

            throw new InputException(
                Invariant($"{Words.Quote(channel.Name)} runs from {lowest:G3} to {highest:G3}, which EDF cannot hold; use another format")
            );
        }

        public short Digital(float value) =>
            float.IsFinite(value) ? (short)((long)Math.Round(value / Step) - LowestSteps + short.MinValue) : EdfSignalNote.Missing;
    }

    private sealed class Spool : IDisposable
    {
        private readonly FileStream file = Storage.Leftovers.NewFile();

        public long Count { get; private set; }

        public float Lowest { get; private set; } = float.PositiveInfinity;

        public float Highest { get; private set; } = float.NegativeInfinity;

        public void Add(ReadOnlySpan<float> samples)
        {
            foreach (float sample in samples)
            {
                (Lowest, Highest) = float.IsFinite(sample) ? (Math.Min(Lowest, sample), Math.Max(Highest, sample)) : (Lowest, Highest);
            }

            file.Write(MemoryMarshal.AsBytes(samples));
            Count += samples.Length;
        }

        public void Rewind() => file.Position = 0;

        public int Take(Span<float> samples) =>
            file.ReadAtLeast(MemoryMarshal.AsBytes(samples), samples.Length * sizeof(float), throwOnEndOfStream: false) / sizeof(float);

        public void Dispose() => file.Dispose();
    }
}
