using System.Security.Cryptography;
using System.Text;

namespace SleepBench.Tests.Simulator;

/// <summary>Stored baselines depend on each edition's exact nights, so these digests of them are never made again.</summary>
[Category("Slow")]
internal sealed class ReleasedNightsTests
{
    private const string Bedroom = """
        duration: 90m
        partner: {}
        bed: { piezo_rate_hz: 200 }
        sensors: [wrist, wrist-raw, counts, piezo, imu, capacitance, temperature, belt, beats]
        faults:
          - { type: noise, sensor: piezo, sd: 0.1 }
          - { type: pump, start: 10m, duration: 5m }
          - { type: pet, start: 20m, duration: 5m }
        """;

    private static string DigestOf(string yaml, int edition = 1)
    {
        var recording = Simulate.Recording($"edition: {edition}\n{yaml}", withVitals: true);
        string[] signals = Simulate.Bits(recording.Samples());
        var truth = recording.Truth();
        IEnumerable<string> parts =
        [
            .. signals,
            .. truth.Hypnogram!.Spans.Select(span => Invariant($"{span.StartS} {span.Stage}")),
            .. truth
                .Body!.Events!.Where(one => edition == 1 || !EventKind.LaterTypes.Contains(one.Type))
                .Select(one => Invariant($"{one.Time.StartS:0.000} {one.Time.DurationS:0.000} {one.Type}")),
        ];
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', parts))))[..16];
    }

    [TestCase("healthy-adult", "08bdda4646268667")]
    [TestCase("child", "ceac678bd745ed50")]
    [TestCase("older-adult", "67861d7feb9d53ee")]
    [TestCase("insomnia", "769e07152e21525f")]
    [TestCase("apnea", "eb6e3456d5571af8")]
    [TestCase("shift-worker", "52c7855a27292f2a")]
    public void EverySensorOfABedroom_IsAsReleased(string profile, string digest) =>
        Assert.That(DigestOf($"sleeper: {{ profile: {profile} }}\n{Bedroom}"), Is.EqualTo(digest));

    [TestCase("healthy-adult", "756bd7158b086a27")]
    [TestCase("apnea", "b4294350575d233d")]
    public void EverySensorOfABedroom_IsAsInTheSecondEdition(string profile, string digest) =>
        Assert.That(DigestOf($"sleeper: {{ profile: {profile} }}\n{Bedroom}", edition: 2), Is.EqualTo(digest));

    [Test]
    public void WholeDays_AreAsReleased() => Assert.That(DigestOf("duration: 3d"), Is.EqualTo("62fef0030d1668ad"));
}
