using SleepBench.Hil.Protocol;

namespace SleepBench.Hil.Host;

/// <summary>What a host has heard since its last sample, and what that most likely means.</summary>
internal sealed class Symptoms
{
    private int? firmwareBaud;
    private int? bootloaderBaud;
    private bool isThermal;
    private bool isNewer;
    private bool isEcho;
    private long frames;

    public string? PortFailure { get; set; }

    public long Bytes { get; set; }

    public bool HasJumped { get; set; }

    public bool IsSilentAfterJump { get; set; }

    public uint? OtherRateHz { get; set; }

    public void Hear(ReadOnlySpan<byte> payload, int baud)
    {
        frames++;
        isThermal |= (Opcode)payload[0] is Opcode.ThermalState or Opcode.ThermalHeartbeat;
        isNewer |= (Opcode)payload[0] is Opcode.NewerPiezo or Opcode.NewerCapacitance;
        isEcho |= payload is [(byte)Opcode.Ping];
        bootloaderBaud = Messages.ModeOf(payload) == Messages.InBootloader ? baud : bootloaderBaud;
        firmwareBaud = Messages.ModeOf(payload) == Messages.InFirmware ? baud : firmwareBaud;
    }

    public void Clear() =>
        (firmwareBaud, bootloaderBaud, isThermal, isNewer, isEcho, frames, Bytes, IsSilentAfterJump, OtherRateHz) = (
            null,
            null,
            false,
            false,
            false,
            0,
            0,
            false,
            null
        );

    public string Diagnosis(HostOptions options) =>
        PortFailure is not null ? $"the port has gone, and did not come back ({PortFailure})"
        : isThermal ? "this is the thermal board, not the sensor board. Try the other port"
        : isNewer ? "it sends packets 0x34 and 0x35, as the newer G0 board does, whose layout is not public"
        : isEcho ? "the host hears its own requests, so TX is wired to RX or the other end echoes"
        : IsSilentAfterJump
            ? Invariant($"the bootloader acknowledged the jump, and then nothing was heard at {options.FirmwareBaud} baud. ")
                + "The firmware is missing or crashes, or uses another --baud"
        : OtherRateHz is not null
            ? Invariant($"it streams at {OtherRateHz} Hz, and did not take the {options.PiezoRateHz} Hz that was asked for; ")
                + Invariant($"try --rate {OtherRateHz}")
        : firmwareBaud == options.FirmwareBaud ? "the firmware answers, but sends no piezo packets"
        : firmwareBaud == Messages.BootloaderBaud
            ? Invariant($"firmware answers at {firmwareBaud} baud, as the thermal board's does. Try the other port")
        : firmwareBaud is not null
            ? Invariant($"the firmware answers at {firmwareBaud} baud, not at {options.FirmwareBaud}; try --baud {firmwareBaud}")
        : bootloaderBaud == options.BootloaderBaud ? "the bootloader answers, but does not start the firmware"
        : bootloaderBaud is not null
            ? Invariant(
                $"the bootloader answers at {bootloaderBaud} baud, not at {options.BootloaderBaud}; try --bootloader-baud {bootloaderBaud}"
            )
        : frames > 0 ? "valid frames arrive, but no answer to a ping. Check the wire from the host's TX to the board's RX"
        : Bytes > 0 ? "bytes arrive, but no valid frame. The baud rate is wrong, or this is another device"
        : "nothing at all was heard. Check the port, the power, and that TX and RX are crossed";
}
