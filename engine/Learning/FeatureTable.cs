namespace SleepBench.Engine.Learning;

/// <summary>
/// Named columns with a row every <paramref name="stepS"/> from time 0, each worked out when first asked for. NaN is unknown.
/// Stored models name their features, so a name must keep its meaning for good.
/// </summary>
internal sealed class FeatureTable(double stepS, int rows)
{
    private readonly OrderedDictionary<string, Lazy<float[]>> columns = [];

    public double StepS => stepS;

    public int Rows => rows;

    public IReadOnlyList<string> Names => columns.Keys;

    public float[] this[string name] => columns[name].Value;

    public bool Has(string name) => columns.ContainsKey(name);

    /// <summary>A table of some columns, which holds on to no others.</summary>
    public FeatureTable Only(IEnumerable<string> names)
    {
        var some = new FeatureTable(stepS, rows);
        foreach (string name in names)
        {
            some.Add(name, this[name]);
        }

        return some;
    }

    public void Add(string name, Func<float[]> values) => columns.TryAdd(name, new Lazy<float[]>(values));

    public void Add(string name, float[] values) => columns.TryAdd(name, new Lazy<float[]>(values));

    public void AddEach(string name, Func<int, double> value) => Add(name, () => Rolling.Each(rows, value));

    /// <summary>
    /// A column against the person's own level over six hours either way, and how that runs before, around and after each row.
    /// </summary>
    public void AddContext(string name)
    {
        string z = name + "_z";
        Add(z, () => Rolling.Standardised(this[name], (int)(6 * 3600 / stepS)));
        Add(name + "_mean5", () => Rolling.Mean(this[name], -5, 5));
        Add(z + "_before", () => Rolling.Mean(this[z], -3, -1));
        Add(z + "_after", () => Rolling.Mean(this[z], 1, 3));
        Add(z + "_mean4", () => Rolling.Mean(this[z], -4, 4));
        Add(z + "_mean12", () => Rolling.Mean(this[z], -12, 12));
        Add(z + "_mean40", () => Rolling.Mean(this[z], -40, 40));
        Add(z + "_past20", () => Rolling.Mean(this[z], -20, 0));
        Add(z + "_sd10", () => Rolling.Sd(this[z], -10, 10));
    }
}
