using System.Diagnostics;

namespace SleepBench.Tests.Support;

/// <summary>
/// Hosts in network namespaces, each on a slow link to a bridge in a namespace of its own. Nothing is made in the machine's namespace, and
/// no route leads out.
/// </summary>
/// <param name="folder">Where each link's frames are copied to.</param>
internal sealed class Network(string folder) : IDisposable
{
    /// <summary>Each way, on each link. A round trip between two hosts takes four times this.</summary>
    public const int DelayMs = 20;
    private const string Switch = "switch";

    private readonly string ip = Need.Program("ip");
    private readonly string prefix = $"sleepbench-test-{Guid.NewGuid().ToString("N")[..8]}-";
    private readonly List<string> hosts = [];
    private readonly List<Background> started = [];

    /// <summary>From the range that RFC 5737 keeps for examples.</summary>
    public string AddressOf(string host) => Invariant($"192.0.2.{hosts.IndexOf(host)}");

    public byte[] FramesOf(string host) => File.ReadAllBytes(Path.Combine(folder, host + ".frames"));

    public void Add(string host)
    {
        if (hosts.Count == 0)
        {
            AddNamespace(Switch);
            Ip(Switch, "link add bridge0 type bridge", "link set bridge0 up");
        }

        AddNamespace(host);
        Ip(
            Switch,
            $"link add near-{host} type veth peer name eth0 netns {prefix}{host}",
            $"link add far-{host} type veth peer name port-{host}",
            $"link set near-{host} up",
            $"link set far-{host} up",
            $"link set port-{host} master bridge0 up"
        );
        Ip(host, $"address add {AddressOf(host)}/24 dev eth0", "link set eth0 up", "link set lo up");
        string[] relay = [Path.Combine(Need.Root, "tests/support/delay.py"), Invariant($"{DelayMs / 1000.0}")];
        Start(Switch, new(Need.Program("python3"), [.. relay, Path.Combine(folder, host + ".frames"), $"near-{host}", $"far-{host}"]))
            .UntilItSays("ready");
    }

    /// <summary>Its frames vanish, and its link stays up, so nobody is told.</summary>
    public void CutOff(string host) => Ip(Switch, $"link set port-{host} nomaster");

    public void Reconnect(string host) => Ip(Switch, $"link set port-{host} master bridge0");

    /// <summary>Starts a program, with the host's name in <c>TEST_HOST</c>.</summary>
    public Background Start(string host, ProcessStartInfo program)
    {
        var start = new ProcessStartInfo(ip, ["netns", "exec", prefix + host, program.FileName, .. program.ArgumentList]);
        start.Environment["TEST_HOST"] = host;
        started.Add(new Background(start));
        return started[^1];
    }

    public void Dispose()
    {
        List<Outcome> removals = [];
        try
        {
            started.ForEach(process => process.Dispose());
        }
        finally
        {
            hosts.ForEach(host => removals.Add(Tool.Wait(new(ip, ["netns", "delete", prefix + host]))));
        }

        removals.ForEach(removal => removal.Succeeded());
    }

    private void AddNamespace(string host)
    {
        Require(Tool.Wait(new(ip, ["netns", "add", prefix + host])));
        hosts.Add(host);
    }

    private void Ip(string host, params string[] commands) =>
        Array.ForEach(commands, command => Require(Tool.Wait(new(ip, ["-netns", prefix + host, .. command.Split(' ')]))));

    private static void Require(Outcome outcome)
    {
        if (outcome.Exit != 0)
        {
            Need.Missing($"network namespaces need root, and a kernel with veth and bridges: {outcome.Error}");
        }
    }
}
