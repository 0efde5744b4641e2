namespace SleepBench.Scenarios.Proposing;

/// <summary>Who and which night a path names, and the words that are left to say what made the file.</summary>
/// <param name="Person">Empty where the folder is one person's.</param>
/// <param name="Night">Empty where the path does not tell a person's nights apart.</param>
/// <param name="Maker">The rest.</param>
internal sealed record NightName(IReadOnlyList<PathToken> Person, IReadOnlyList<PathToken> Night, IReadOnlyList<string> Maker)
{
    public string PersonKey => string.Join(' ', Person.Select(token => token.Key).Order(StringComparer.Ordinal));

    public string NightKey => string.Join(' ', Night.Select(token => token.Key));

    public string Subject => string.Join('-', Person.Select(token => token.Text));
}

/// <summary>
/// Learns from the references' paths how a folder names people and nights. What differs between references of one format names them,
/// and any other word names the device.
/// </summary>
internal sealed class NightNaming
{
    private readonly HashSet<string> words;
    private readonly HashSet<string> numbered;
    private readonly HashSet<(string, string?, int)> constants;
    private readonly int personNumbers;

    public NightNaming(IReadOnlyList<Export> references)
    {
        List<PathToken> varying = [];
        constants = [];
        foreach (var alike in references.GroupBy(one => (one.Format, one.HasStages)).Where(group => group.Count() > 1))
        {
            var counts = alike.SelectMany(one => one.Tokens.Select(Same).Distinct()).CountBy(same => same).ToDictionary();
            constants.UnionWith(counts.Where(one => one.Value == alike.Count()).Select(one => one.Key));
            varying.AddRange(alike.SelectMany(one => one.Tokens).Where(token => counts[Same(token)] < alike.Count()));
        }

        // A remark such as "final" in a few names is no part of who they are, when numbers already tell everyone apart.
        string NumbersOf(Export one) => $"{one.Format} {one.HasStages} {string.Join(' ', one.Tokens.Select(token => token.Number).OfType<string>())}";
        bool numbersSuffice = references.DistinctBy(NumbersOf).Count() == references.Count;
        words = [.. varying.Where(token => token.Number is null && !numbersSuffice).Select(token => token.Word)];
        numbered = [.. varying.Where(token => token.Number is not null).Select(token => token.Word)];
        personNumbers = Math.Min(1, references.Max(one => one.Tokens.Count(token => MayNumberAPerson(token) && !IsConstant(token))));
        if (words.Count > 0 && references.All(one => one.Tokens.Any(token => token.Number is null && words.Contains(token.Word))))
        {
            // Under a name, as in alice/2, a number is a night; in a group, as in healthy/p02, it is the person.
            personNumbers = varying.Exists(token => token.NamesAPerson) ? 1 : 0;
        }

        SpellsPeopleByPrefix = varying.Where(MayNumberAPerson).Select(token => token.Word).Distinct().Count() > 1 && !numbersSuffice;
    }

    /// <summary>As where <c>healthy01</c> and <c>patient01</c> are two people.</summary>
    private bool SpellsPeopleByPrefix { get; }

    public NightName Read(Export export)
    {
        var tokens = export.Tokens.Where(token => !token.NamesAScorer).ToList();
        var numbers = tokens.FindAll(token => MayNumberAPerson(token) && (token.NamesAPerson || !IsConstant(token)));
        var own = numbers.Find(token => token.NamesAPerson)
            ?? numbers.Where(token => numbered.Contains(token.Word)).Concat(numbers).Take(personNumbers).FirstOrDefault();
        List<PathToken> person = [.. tokens.Where(token => token.Number is null && words.Contains(token.Word))];
        person.AddRange(own is null ? [] : [SpellsPeopleByPrefix ? own with { Number = $"{own.Word}{own.Number}" } : own]);
        var night = tokens.FindAll(token =>
            !ReferenceEquals(token, own) && (token.NamesANight || (numbers.Contains(token) && (token.Word == "" || numbered.Contains(token.Word))))
        );
        var maker = tokens.Where(token => !ReferenceEquals(token, own) && !person.Contains(token) && !night.Contains(token));
        return new NightName(person, night, [.. maker.Select(token => token.Word + token.Number).Distinct()]);
    }

    private static bool MayNumberAPerson(PathToken token) => token is { Number: not null, NamesANight: false, NamesAScorer: false };

    private static (string, string?, int) Same(PathToken token) => (token.Word, token.Number, token.Place);

    private bool IsConstant(PathToken token) => constants.Contains(Same(token));
}
