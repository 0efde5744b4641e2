using System.Security.Cryptography;
using System.Text;

namespace SleepBench.Scenarios.Running;

/// <summary>A short hash of some texts, by which nights, references and builds are recognised.</summary>
internal static class Digest
{
    public static string Of(params IEnumerable<string> parts) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', parts))))[..32];
}
