namespace SleepBench.Reports.Realism;

/// <summary>One night, or one window of a recording, as numbers. NaN is a feature that it does not have.</summary>
/// <param name="Person">Whose it is; a classifier is never tested on someone that it was trained on.</param>
/// <param name="Group">Its stage, or empty if that is unknown or mixed.</param>
/// <param name="Values">In the order of the layer's features.</param>
internal sealed record Sample(string Person, string Group, double[] Values);

/// <summary>A part of the simulator that can be set beside real recordings.</summary>
/// <param name="Name">As the command line spells it.</param>
/// <param name="Unit">What one sample is.</param>
/// <param name="Features">What is measured on each, with units.</param>
internal sealed record Layer(string Name, string Unit, string[] Features);
