namespace SleepBench.Hil.Protocol;

/// <summary>The first byte of a payload. A reply's is its request's plus 0x80.</summary>
internal enum Opcode : byte
{
    Ping = 0x01,
    HardwareInfo = 0x02,
    FirmwareHash = 0x04,
    Log = 0x07,
    Jump = 0x10,
    GetRate = 0x20,
    SetRate = 0x21,
    EnablePiezo = 0x28,
    DisablePiezo = 0x29,
    HeaterOffset = 0x2A,
    SetGain = 0x2B,
    SetAlarm = 0x2C,
    ClearAlarm = 0x2D,
    EnableVibration = 0x2E,
    ReadTemperatures = 0x2F,
    FirmwareStarted = 0x31,
    Piezo = 0x32,
    Capacitance = 0x33,

    // Known only so that other boards can be told from this one.
    NewerPiezo = 0x34,
    NewerCapacitance = 0x35,
    ThermalState = 0x41,
    ThermalHeartbeat = 0x53,

    // SleepBench's extensions.
    Pillow = 0x60,
    Touch = 0x61,
    Gyroscope = 0x62,
    AnyChannel = 0x63,

    Pong = 0x81,
    HardwareInfoReply = 0x82,
    FirmwareHashReply = 0x84,
    Jumping = 0x90,
    RateSet = 0xA1,
    PiezoEnabled = 0xA8,
    GainSet = 0xAB,
    Temperatures = 0xAF,
}
