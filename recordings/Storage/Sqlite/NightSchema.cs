namespace SleepBench.Recordings.Storage;

/// <summary>The store's tables. Each version only adds some, under its own heading in schema.sql, so no stored row is rewritten.</summary>
internal static class NightSchema
{
    public static string Whole()
    {
        using var schema = new StreamReader(typeof(NightSchema).Assembly.GetManifestResourceStream("schema.sql")!);
        return schema.ReadToEnd();
    }

    /// <summary>The tables that a store of this version lacks.</summary>
    public static string Since(long version)
    {
        string whole = Whole();
        return whole[whole.IndexOf(Invariant($"-- Since version {version + 1}"), StringComparison.Ordinal)..];
    }
}
