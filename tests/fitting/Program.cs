using System.Globalization;
using SleepBench.Fitting;

var lines = args switch
{
    ["traits", var data] => new SleepTraitFit(data).Lines(),
    ["vitals", var data, var steps] => new VitalTraitFit(data, int.Parse(steps, CultureInfo.InvariantCulture)).Lines(),
    ["scorer", var data] => ScorerFit.Lines(data),
    ["scales"] => UsualScaleFit.Lines(),
    _ => ["Prints edition 2's fitted numbers, or the live bed's. Arguments: traits DATA | scorer DATA | vitals DATA STEPS | scales"],
};
lines.ToList().ForEach(Console.WriteLine);
