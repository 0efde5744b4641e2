using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using SleepBench.Hil;
using SleepBench.Recordings;

namespace SleepBench.Scenarios.Cluster;

/// <summary>An Orleans silo that works out jobs for any caller that passes the <see cref="Handshake"/>.</summary>
internal sealed record Worker(ClusterSettings Settings)
{
    public IPAddress Address { get; init; } = IPAddress.Loopback;

    /// <summary>For callers; the next one up is for other workers. Without it, any two free ones.</summary>
    public int? Port { get; init; }

    public int Jobs { get; init; } = Environment.ProcessorCount;

    public bool AllowsCommands { get; init; }

    /// <summary>Serves until it is cancelled, and then hands its jobs back.</summary>
    /// <exception cref="DeviceException">Redis is gone, or the cluster has given this worker up.</exception>
    public async Task Serve(Action<IPEndPoint> ready, CancellationToken cancellation)
    {
        if (Settings.Credentials?.OwnFault(Role.Worker, Address.ToString()) is { } fault)
        {
            throw new InputException($"{fault}; --listen must be the address that it was made for");
        }

        var (forCallers, forWorkers) = FreePorts();
        Settings.WarnIfPlainTextTo(Address);
        using var roster = new Roster(Settings);
        using var closing = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var (handshake, fatal) = (new Handshake(Settings), new FatalErrors());
        var bench = new Workbench(Jobs, AllowsCommands, closing.Token);
        var builder = Hosts.Builder();
        builder.UseOrleans(silo =>
            silo.UseRedisClustering(roster.Configure)
                .ConfigureEndpoints(Address, forWorkers, forCallers)
                .Configure<SiloMessagingOptions>(messaging => messaging.ResponseTimeout = Hosts.ResponseTimeout)
                .Configure<ClusterMembershipOptions>(NoticeDeathsQuickly)
                .Configure<SiloConnectionOptions>(connections =>
                {
                    connections.ConfigureGatewayInboundConnection(inbound => handshake.Answer(inbound, Role.Caller));
                    connections.ConfigureSiloInboundConnection(inbound => handshake.Answer(inbound, Role.Worker));
                    connections.ConfigureSiloOutboundConnection(handshake.Call);
                })
        );
        builder.Services.AddSingleton(bench).AddSingleton<IFatalErrorHandler>(fatal);
        var host = builder.Build();
        try
        {
            await Join(host, handshake, closing.Token);
            ready(new IPEndPoint(Address, forCallers));
            var self = host.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress;
            var table = host.Services.GetRequiredService<IMembershipTable>();
            while (!fatal.HasHappened && (await roster.Active(table, cancellation)).Any(member => member.SiloAddress.Equals(self)))
            {
                // Listed but unable to prove itself, it would turn every new caller and worker away.
                if (Settings.Credentials?.Expiry() is { } expiry)
                {
                    throw new InputException(expiry);
                }

                await Task.Delay(TimeSpan.FromSeconds(1), cancellation);
            }

            throw new DeviceException("the cluster has given this worker up, or Redis has lost its list; start the worker again");
        }
        finally
        {
            await closing.CancelAsync();
            await Task.WhenAll(Hosts.Close(host), Task.WhenAny(bench.Drained(), Task.Delay(Hosts.ResponseTimeout, CancellationToken.None)));
        }
    }

    // Orleans's defaults suit services that must not lose state. Here a false alarm costs only the jobs in hand.
    private static void NoticeDeathsQuickly(ClusterMembershipOptions membership)
    {
        membership.ProbeTimeout = membership.MinProbeTimeout = membership.MaxProbeTimeout = TimeSpan.FromSeconds(2);
        membership.IAmAliveTablePublishTimeout = Roster.Pulse;
        membership.TableRefreshTimeout = 2 * Roster.Pulse;
    }

    private async Task Join(IHost host, Handshake handshake, CancellationToken cancellation)
    {
        var patience = Task.Delay(Settings.Deadline + TimeSpan.FromSeconds(30), cancellation);
        var start = host.StartAsync(cancellation);
        while (!start.IsCompleted && !patience.IsCompleted && handshake.Refusals.IsEmpty)
        {
            await Task.WhenAny(start, Task.Delay(100, cancellation));
        }

        cancellation.ThrowIfCancellationRequested();
        if (!start.IsCompletedSuccessfully)
        {
            throw handshake.Refusals.FirstOrDefault() is { Key: not null } refusal
                ? new InputException($"this worker cannot join the one at {refusal.Key}, which {refusal.Value}")
                : new DeviceException(
                    "this worker could not join the cluster: "
                        + $"{start.Exception?.GetBaseException().Message ?? "Redis or the other workers are out of reach"}"
                );
        }
    }

    private (int ForCallers, int ForWorkers) FreePorts()
    {
        try
        {
            using TcpListener callers = new(Address, Port ?? 0),
                workers = new(Address, Port + 1 ?? 0);
            callers.Start();
            workers.Start();
            return (((IPEndPoint)callers.LocalEndpoint).Port, ((IPEndPoint)workers.LocalEndpoint).Port);
        }
        catch (SocketException error)
        {
            throw new InputException(
                Invariant($"cannot listen on {Address}{(Port is null ? "" : Invariant($", ports {Port} and {Port + 1}"))}: {error.Message}")
            );
        }
    }

    /// <summary>Orleans would abort the process with a stack trace.</summary>
    private sealed class FatalErrors : IFatalErrorHandler
    {
        private volatile bool hasHappened;

        public bool HasHappened => hasHappened;

        public bool IsUnexpected(Exception exception) => exception is not ThreadAbortException;

        public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null) => hasHappened = true;
    }
}
