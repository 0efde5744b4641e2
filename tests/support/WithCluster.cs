using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace SleepBench.Tests.Support;

/// <summary>A fixture whose tests start Redis and workers on loopback. They end with the test.</summary>
internal abstract class WithCluster : WithScratch
{
    private readonly List<Background> started = [];

    [TearDown]
    public void EndProcesses() => started.ForEach(process => process.Dispose());

    protected static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    protected Background Start(ProcessStartInfo start)
    {
        started.Add(new Background(start));
        return started[^1];
    }

    protected Background StartRedis(params string[] flags) =>
        Start(new(Need.Program("redis-server"), ["--bind", "127.0.0.1", "--save", "", "--dir", Scratch, .. flags]))
            .UntilItSays("Ready to accept");

    protected Background StartWorker(params string[] flags) =>
        Start(Tool.Process(["worker", "--jobs", "1", .. flags])).UntilItSays("Ready on 127.0.0.1:");
}
