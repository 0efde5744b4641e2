namespace SleepBench.Scenarios.Proposing;

/// <summary>Who and which night a path names, and the words that are left to say what made the file.</summary>
/// <param name="Person">Null where the folder is one person's.</param>
/// <param name="Night">Empty where the path does not tell a person's nights apart.</param>
/// <param name="Maker">The rest.</param>
internal sealed record NightName(PathToken? Person, IReadOnlyList<PathToken> Night, IReadOnlyList<string> Maker)
{
    public string PersonKey => Person?.Key ?? "";

    public string NightKey => string.Join(' ', Night.Select(token => token.Key));

    public string Subject => Person?.Text ?? "";
}

/// <summary>
/// Learns from the references' paths how a folder names people and nights. Of what differs between them, one part is the person and the
/// rest the night, since counting someone twice narrows every interval. Any other word names the device.
/// </summary>
internal sealed class NightNaming
{
    private readonly HashSet<string> words;
    private readonly HashSet<string> numbered;
    private readonly HashSet<(string, string?, int)> constants = [];
    private readonly bool arePeopleNamed;
    private readonly bool arePeopleNumbered;

    // As where healthy01 and patient01 are two people.
    private readonly bool doPrefixesMatter;

    public NightNaming(IReadOnlyList<Export> references)
    {
        List<PathToken> varying = [];
        foreach (var alike in references.GroupBy(one => one.HasStages).Where(group => group.Count() > 1))
        {
            var counts = alike.SelectMany(one => one.Tokens.Select(Same).Distinct()).CountBy(same => same).ToDictionary();
            constants.UnionWith(counts.Where(one => one.Value == alike.Count()).Select(one => one.Key));
            varying.AddRange(alike.SelectMany(one => one.Tokens).Where(token => counts[Same(token)] < alike.Count()));
        }

        // A remark such as "final" in a few names is no part of who they are, when numbers already tell everyone apart.
        static string NumbersOf(Export one) => string.Join(' ', one.Tokens.Select(token => token.Number).OfType<string>());
        bool numbersSuffice =
            references.All(one => one.Tokens.Any(token => MayNumberAPerson(token)))
            && references.DistinctBy(one => (one.Format, one.HasStages, NumbersOf(one))).Count() == references.Count;
        words = [.. varying.Where(token => token.Number is null && !numbersSuffice).Select(token => token.Word)];
        numbered = [.. varying.Where(token => token.Number is not null).Select(token => token.Word)];
        doPrefixesMatter = varying.Where(MayNumberAPerson).DistinctBy(token => token.Word).Count() > 1 && !numbersSuffice;

        // In alice/2 the number is a night, and in 02_late the word.
        var leading = references
            .Select(one => one.Tokens.FirstOrDefault(token => MayNameAPerson(token) || (MayNumberAPerson(token) && !IsConstant(token))))
            .ToList();
        arePeopleNamed =
            !references.Any(one => one.Tokens.Any(token => token.NamesAPerson)) && leading.TrueForAll(token => token is { Number: null });
        arePeopleNumbered = !arePeopleNamed && leading.Exists(token => token is not null);
    }

    public NightName Read(IEnumerable<PathToken> path)
    {
        var tokens = path.Where(token => !token.NamesAScorer).ToList();
        var numbers = tokens.FindAll(token => MayNumberAPerson(token) && (token.NamesAPerson || !IsConstant(token)));
        var own = arePeopleNamed
            ? tokens.Find(MayNameAPerson)
            : numbers.Find(token => token.NamesAPerson)
                ?? (arePeopleNumbered ? numbers.Find(token => numbered.Contains(token.Word)) ?? numbers.FirstOrDefault() : null);
        var night = tokens.FindAll(token =>
            !ReferenceEquals(token, own)
            && (
                token.NamesANight
                || (token.Number is null && words.Contains(token.Word))
                || (numbers.Contains(token) && (token.Word == "" || numbered.Contains(token.Word)))
            )
        );
        var maker = tokens.Where(token => !ReferenceEquals(token, own) && !night.Contains(token));
        return new NightName(
            doPrefixesMatter && own?.Number is not null ? own with { Number = own.Word + own.Number } : own,
            night,
            [.. maker.Select(token => token.Word + token.Number).Distinct()]
        );
    }

    private static bool MayNumberAPerson(PathToken token) => token is { Number: not null, NamesANight: false, NamesAScorer: false };

    private static (string, string?, int) Same(PathToken token) => (token.Word, token.Number, token.Place);

    private bool MayNameAPerson(PathToken token) => token is { Number: null, NamesAVisit: false } && words.Contains(token.Word);

    private bool IsConstant(PathToken token) => constants.Contains(Same(token));
}
