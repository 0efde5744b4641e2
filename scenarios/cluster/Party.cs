using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Cluster;

internal enum Role
{
    Redis,
    Worker,
    Caller,
}

/// <summary>Whom a certificate is for.</summary>
internal sealed partial record Party
{
    private const string ServerUse = "1.3.6.1.5.5.7.3.1";
    private const string ClientUse = "1.3.6.1.5.5.7.3.2";

    /// <param name="role">What it may do.</param>
    /// <param name="name">The address at which a server is reached, or any name for a caller.</param>
    public Party(Role role, string name)
    {
        // The parser also takes "7" and "10.1" for addresses.
        bool isAddress =
            IPAddress.TryParse(name, out var address)
            && (address.AddressFamily == AddressFamily.InterNetwork ? address.ToString() == name : name.IndexOfAny(['%', '[']) < 0)
            && !address.Equals(IPAddress.Any)
            && !address.Equals(IPAddress.IPv6Any);
        var (isValid, expected) = role switch
        {
            Role.Worker => (isAddress, "the IP address that the worker will get as --listen"),
            Role.Redis => (isAddress || HostName().IsMatch(name), "the host name or IP address that --cluster will give, without the port"),
            _ => (CallerName().IsMatch(name), "a name of up to 50 letters, digits, dots, hyphens and underscores"),
        };
        (Role, Address) = isValid
            ? (role, isAddress && role != Role.Caller ? address : null)
            : throw new InputException($"--{Words.Of(role)}: found {Words.Quote(name)}, expected {expected}");
        Name = Address?.ToString() ?? name;
    }

    public Role Role { get; }

    public string Name { get; }

    public IPAddress? Address { get; }

    public string FolderName => $"{Words.Of(Role)}-{Name.Replace(':', '-')}";

    /// <summary>The extended key usages of RFC 5280 that tell the roles apart. A worker both calls and answers.</summary>
    public static string[] UsesOf(Role role) =>
        role switch
        {
            Role.Redis => [ServerUse],
            Role.Caller => [ClientUse],
            _ => [ServerUse, ClientUse],
        };

    [GeneratedRegex(@"\A(?=.{1,200}\z)([A-Za-z0-9][A-Za-z0-9-]{0,62}\.)*[A-Za-z][A-Za-z0-9-]{0,62}\z")]
    private static partial Regex HostName();

    [GeneratedRegex(@"\A[A-Za-z0-9._-]{1,50}\z")]
    private static partial Regex CallerName();
}
