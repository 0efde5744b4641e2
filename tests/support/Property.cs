using CsCheck;

namespace SleepBench.Tests.Support;

/// <summary>Checks a property on the same cases in every run. CsCheck's own seed fixes only the first.</summary>
internal static class Property
{
    public static void Always<T>(this Gen<T> cases, Func<T, bool> holds, int count = 500)
    {
        var seeds = new RandomStream(1, "property");
        for (int i = 0; i < count; i++)
        {
            ulong seed = seeds.NextBits();
            if (!holds(cases.Generate(new PCG(1, seed), null, out _)))
            {
                // Starts from the failing case, shrinks it and throws.
                cases.Sample(holds, seed: new PCG(1, seed).ToString(), iter: 1000, threads: 1);
                Assert.Fail($"Case {i} failed once but not again.");
            }
        }
    }

    public static void Always<T1, T2>(this Gen<(T1, T2)> cases, Func<T1, T2, bool> holds) =>
        cases.Always(one => holds(one.Item1, one.Item2));

    public static void Always<T1, T2, T3, T4>(this Gen<(T1, T2, T3, T4)> cases, Func<T1, T2, T3, T4, bool> holds) =>
        cases.Always(one => holds(one.Item1, one.Item2, one.Item3, one.Item4));
}
