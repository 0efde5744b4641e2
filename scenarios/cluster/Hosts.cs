using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;

namespace SleepBench.Scenarios.Cluster;

/// <summary>What the hosts of callers and workers share. They read no configuration file, and leave signals to the command line.</summary>
internal static class Hosts
{
    public static readonly TimeSpan ResponseTimeout = TimeSpan.FromSeconds(8);

    public static HostApplicationBuilder Builder()
    {
        var builder = Host.CreateEmptyApplicationBuilder(new HostApplicationBuilderSettings());
        builder.Services.AddSingleton<IHostLifetime, NoLifetime>();
        builder.Services.Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = "sleepbench");
        if (Environment.GetEnvironmentVariable("SLEEPBENCH_DEBUG") == "1")
        {
            builder.Logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        }

        return builder;
    }

    /// <summary>A polite stop needs Redis and the peers, so it is neither waited for long nor expected to work.</summary>
    public static Task Close(IHost host) =>
        Task.WhenAny(
            Task.Run(async () =>
            {
                using (host)
                {
                    await host.StopAsync(TimeSpan.FromSeconds(3));
                }
            }),
            Task.Delay(TimeSpan.FromSeconds(4))
        );

    private sealed class NoLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
