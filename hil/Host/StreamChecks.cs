using SleepBench.Hil.Protocol;
using SleepBench.Recordings;

namespace SleepBench.Hil.Host;

/// <summary>Judges the packets that a board sent unasked over some seconds.</summary>
internal sealed class StreamChecks(List<(byte[] Payload, double ArrivalS)> heard, HostOptions options, double seconds)
{
    private const double RateTolerance = 0.01;

    public IEnumerable<CheckResult> All(Func<int, int, bool> isGainRight) => [.. Piezo(isGainRight), Capacitance(), Motion(), Unknown()];

    private static CheckResult Result(string name, bool holds, string detail) =>
        new(name, holds ? CheckOutcome.Passed : CheckOutcome.Failed, detail);

    private List<(byte[] Payload, double ArrivalS)> Of(Opcode opcode) => heard.FindAll(frame => frame.Payload[0] == (byte)opcode);

    private IEnumerable<CheckResult> Piezo(Func<int, int, bool> isGainRight)
    {
        var packets = Of(Opcode.Piezo);
        var sound = packets.FindAll(frame =>
            new PiezoPacket(frame.Payload) is { Pairs: >= PiezoPacket.FewestPairs } packet
            && (frame.Payload.Length - PiezoPacket.HeaderBytes) % 4 == 0
            && packet.RateHz == options.PiezoRateHz
            && isGainRight(packet.Gains.Left, packet.Gains.Right)
        );
        yield return Result(
            "piezo packets are well formed",
            sound.Count > 0 && sound.Count == packets.Count,
            Invariant($"{sound.Count} of {packets.Count} have whole pairs, two or more, and the rate and gain that were set")
        );

        var stats = new LinkStats();
        List<(double ArrivalS, double EndS)> times = [];
        List<float[]> placed = [];
        var clock = new PiezoClock(options.PiezoRateHz, 1, stats, (_, samples) => placed.Add(samples.ToArray()));
        foreach (var (payload, arrivalS) in sound)
        {
            clock.Take(new PiezoPacket(payload), arrivalS);
            times.Add((arrivalS, clock.EndS));
        }

        clock.Finish();
        yield return Result(
            "no piezo packet is lost or repeated",
            sound.Count > 1 && stats.LostPiezoPackets + stats.RepeatedPackets + stats.StrayPackets + stats.Restarts == 0,
            Invariant($"{stats.LostPiezoPackets} lost, {stats.RepeatedPackets} repeated and {stats.StrayPackets + stats.Restarts} ")
                + Invariant($"out of order; the counter counts {(clock.CountsPackets ? "packets" : "milliseconds")}")
        );

        // The promptest packet of each end's quarter is the one least blurred by the host's own delays.
        var (first, last) = (
            times.Take((times.Count / 4) + 1).DefaultIfEmpty().MinBy(one => one.ArrivalS - one.EndS),
            times.TakeLast((times.Count / 4) + 1).DefaultIfEmpty().MinBy(one => one.ArrivalS - one.EndS)
        );
        double pace = last.ArrivalS > first.ArrivalS ? (last.EndS - first.EndS) / (last.ArrivalS - first.ArrivalS) : 0;
        yield return Result(
            "samples come at the stated rate",
            Math.Abs(pace - 1) <= RateTolerance && clock.EndS > seconds - 0.5,
            Invariant($"{pace * options.PiezoRateHz:0.0} pairs a second by the host's clock, ")
                + Invariant($"for {clock.EndS:0.0} of {seconds:0.0} s; expected {options.PiezoRateHz} within 1%")
        );
        yield return Alive(placed);
    }

    private CheckResult Alive(List<float[]> packets)
    {
        float[] samples = [.. packets.SelectMany(packet => packet)];
        int flatSeconds = samples
            .Chunk(2 * options.PiezoRateHz)
            .SkipLast(1)
            .Count(second =>
                ((int[])[0, 1]).Any(side => second.Where((value, i) => i % 2 == side && !float.IsNaN(value)).Distinct().Count() < 2)
            );
        int missing = samples.Count(float.IsNaN);
        int copies = packets.Zip(packets.Skip(1)).Count(pair => pair.First.SequenceEqual(pair.Second));
        return Result(
            "neither piezo is stuck or missing",
            samples.Length > 0 && flatSeconds == 0 && missing <= samples.Length / 100 && copies <= packets.Count / 10,
            Invariant($"{flatSeconds} s with a flat side, {missing} of {samples.Length} samples missing, ")
                + Invariant($"and {copies} packets the same as the one before")
        );
    }

    private CheckResult Capacitance()
    {
        var packets = Of(Opcode.Capacitance);
        int sound = packets.Count(frame =>
            !TaggedPacket.Capacitance.Read(frame.Payload, new float[TaggedPacket.Capacitance.Count]).IsEmpty
        );
        double expected = TaggedPacket.CapacitanceHz * seconds;
        return Result(
            "capacitance comes at 2 Hz with six tags",
            sound == packets.Count && Math.Abs(sound - expected) <= 1.5 + (RateTolerance * expected),
            Invariant($"{sound} well formed of {packets.Count} in {seconds:0.0} s")
        );
    }

    private CheckResult Motion()
    {
        const string name = "IMU packets, a SleepBench extension, keep their rate";
        var parts = heard
            .Where(frame => (Opcode)frame.Payload[0] is >= Opcode.Pillow and <= Opcode.Gyroscope)
            .GroupBy(frame => frame.Payload[0], frame => frame.Payload)
            .ToList();
        double[] lengthsS =
        [
            .. parts.Select(part =>
                part.Sum(payload =>
                    new MotionPacket(payload) is { IsWhole: true } packet
                        ? (packet.Bytes - MotionPacket.HeaderBytes) / 6.0 / packet.RateHz
                        : double.NaN
                )
            ),
        ];
        return parts.Count == 0
            ? new CheckResult(name, CheckOutcome.Skipped, "the board sends none")
            : Result(
                name,
                lengthsS.All(lengthS => Math.Abs(lengthS - seconds) < 0.5 + (RateTolerance * seconds)),
                Invariant($"{parts.Count} streams, the shortest with {lengthsS.Min():0.0} s of samples in {seconds:0.0} s")
            );
    }

    // A host skips them, so they are only reported.
    private CheckResult Unknown()
    {
        byte[] opcodes =
        [
            .. heard
                .Select(frame => frame.Payload[0])
                .Where(opcode => !Enum.IsDefined((Opcode)opcode) || (Opcode)opcode is >= Opcode.NewerPiezo and < Opcode.Pillow)
                .Distinct()
                .Order(),
        ];
        return new CheckResult(
            "every opcode is known",
            opcodes.Length == 0 ? CheckOutcome.Passed : CheckOutcome.Skipped,
            opcodes.Length == 0 ? "" : $"a host will skip {string.Join(", ", opcodes.Select(opcode => Invariant($"0x{opcode:X2}")))}"
        );
    }
}
