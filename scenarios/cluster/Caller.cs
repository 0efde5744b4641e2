using System.Diagnostics;
using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using SleepBench.Hil;
using SleepBench.Recordings;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Cluster;

/// <summary>A run's connection to the cluster, made when the first job needs it.</summary>
/// <param name="settings">The cluster.</param>
/// <param name="output">The run's folder.</param>
internal sealed class Caller(ClusterSettings settings, string output) : ICluster, IDisposable
{
    private readonly Handshake handshake = new(settings);
    private Roster? roster;
    private IHost? host;

    public IGrainFactory Grains => host!.Services.GetRequiredService<IGrainFactory>();

    public void Work<TJob, TResult>(IEnumerable<TJob> jobs, Action<TJob, TResult?> finish, CancellationToken cancellation)
        where TJob : IJob
        where TResult : class
    {
        void Deliver(IJob job, Parcel parcel)
        {
            var delivery = parcel.Unpack<Delivery<TResult>>();
            delivery.Logs.ForEach(log => (job as Job)?.Run.Log?.Invoke(log));
            finish((TJob)job, delivery.Result);
        }

        using var queue = new JobQueue(jobs.Cast<IJob>());
        if (!queue.IsFinished)
        {
            if (host is null)
            {
                Connect(cancellation).GetAwaiter().GetResult();
            }

            new Dispatcher(this, settings, queue, Deliver, output).Run(cancellation).GetAwaiter().GetResult();
        }
    }

    public Task<MembershipEntry[]> Workers(CancellationToken cancellation) =>
        roster!.Active(host!.Services.GetRequiredService<IMembershipTable>(), cancellation);

    public static string NameOf(MembershipEntry worker) => new IPEndPoint(worker.SiloAddress.Endpoint.Address, worker.ProxyPort).ToString();

    public DeviceException NoWorkers() =>
        new(
            Invariant($"no worker of the cluster at {settings.Redis.Authority} has answered for {settings.Deadline.TotalSeconds:0} ")
                + "s; start one with 'sleepbench worker'"
        );

    public void Dispose()
    {
        if (host is not null)
        {
            Hosts.Close(host).GetAwaiter().GetResult();
        }

        roster?.Dispose();
    }

    private async Task Connect(CancellationToken cancellation)
    {
        roster = new Roster(settings);
        var builder = Hosts.Builder();
        builder.UseOrleansClient(client =>
            client
                .UseRedisClustering(roster.Configure)
                .UseConnectionRetryFilter(
                    (_, token) => Task.Delay(500, token).ContinueWith(wait => !wait.IsCanceled, TaskScheduler.Default)
                )
                .Configure<ClientMessagingOptions>(messaging => messaging.ResponseTimeout = Hosts.ResponseTimeout)
                .Configure<GatewayOptions>(gateways => gateways.GatewayListRefreshPeriod = Roster.Pulse)
                .Configure<ClientConnectionOptions>(connections => connections.ConfigureConnection(handshake.Call))
        );
        host = builder.Build();
        var waited = Stopwatch.StartNew();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            for (Task? start = null; start?.IsCompletedSuccessfully != true; await Task.Delay(50, cancellation))
            {
                start ??= (await Workers(cancellation)).Length > 0 ? host.StartAsync(stop.Token) : null;

                // Workers that disagree with each other cannot join, so one refusal stands for all.
                if (handshake.Refusals.FirstOrDefault() is { Key: not null } refusal)
                {
                    throw new InputException($"the worker at {refusal.Key} {refusal.Value}");
                }

                if (start?.Exception is { } fault)
                {
                    throw new DeviceException(
                        $"could not join the cluster at {settings.Redis.Authority}: {fault.GetBaseException().Message}"
                    );
                }

                if (waited.Elapsed > settings.Deadline)
                {
                    throw NoWorkers();
                }
            }
        }
        catch
        {
            await stop.CancelAsync();
            throw;
        }
    }
}
