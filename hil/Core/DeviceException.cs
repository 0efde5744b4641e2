namespace SleepBench.Hil;

/// <summary>A device is absent, dead or silent. The message says what was heard and what to try.</summary>
internal sealed class DeviceException(string message) : Exception(message);
