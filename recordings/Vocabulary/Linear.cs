using System.Numerics;

namespace SleepBench.Recordings;

/// <summary>
/// Linear interpolation that rounds alike on every processor. .NET's <c>Lerp</c> fuses its last step only where that is quick.
/// </summary>
internal static class Linear
{
    public static double Between(double from, double to, double share) => Math.FusedMultiplyAdd(from, 1 - share, to * share);

    public static float Between(float from, float to, float share) => MathF.FusedMultiplyAdd(from, 1 - share, to * share);

    public static Vector2 Between(Vector2 from, Vector2 to, float share) =>
        Vector2.FusedMultiplyAdd(from, new Vector2(1 - share), to * share);

    public static Vector3 Between(Vector3 from, Vector3 to, float share) =>
        Vector3.FusedMultiplyAdd(from, new Vector3(1 - share), to * share);
}
