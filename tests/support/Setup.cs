using System.Globalization;

[assembly: Parallelizable(ParallelScope.All)]
[assembly: FixtureLifeCycle(LifeCycle.InstancePerTestCase)]

namespace SleepBench.Tests;

/// <summary>Every test runs under a decimal-comma culture, so any text that depends on the locale fails somewhere.</summary>
[SetUpFixture]
internal sealed class Setup
{
    [OneTimeTearDown]
    public static void RemoveSharedFiles() => SpikedNight.Remove();

    [OneTimeSetUp]
    public static void UseDecimalComma()
    {
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (culture.NumberFormat.NumberDecimalSeparator, culture.NumberFormat.NumberGroupSeparator, culture.NumberFormat.NegativeSign) = (
            ",",
            ".",
            "\u2212"
        );
        culture.DateTimeFormat.TimeSeparator = ".";
        CultureInfo.CurrentCulture = CultureInfo.DefaultThreadCurrentCulture = culture;
    }
}
