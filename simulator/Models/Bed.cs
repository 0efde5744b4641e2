namespace SleepBench.Simulator.Models;

/// <summary>The adjustable base. Its angle may be changed between chunks, and the sleepers respond from then on.</summary>
internal sealed class Bed(double angleDeg)
{
    public event Action? Moved;

    public double AngleDeg
    {
        get;
        set
        {
            bool changed = value != field;
            field = value;
            if (changed)
            {
                Moved?.Invoke();
            }
        }
    } = angleDeg;

    /// <summary>
    /// How much of a sleeper's airway trouble is left: 1 when flat, a half at their relief angle, and falling fast beyond.
    /// </summary>
    public double Obstruction(double reliefAngleDeg) => 1 / (1 + Math.Pow(AngleDeg / reliefAngleDeg, 3));
}
