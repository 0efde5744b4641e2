using System.Diagnostics;
using System.Globalization;
using Orleans.Clustering.Redis;
using SleepBench.Hil;
using SleepBench.Recordings;
using SleepBench.Scenarios.Outside;
using StackExchange.Redis;

namespace SleepBench.Scenarios.Cluster;

/// <summary>The list of workers that Orleans keeps in Redis.</summary>
internal sealed class Roster : IDisposable
{
    /// <summary>How often a worker says that it is alive.</summary>
    public static readonly TimeSpan Pulse = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan UsualConnecting = TimeSpan.FromSeconds(0.5);

    private readonly ClusterSettings settings;
    private readonly ConfigurationOptions options;
    private readonly ConnectionMultiplexer redis;
    private readonly Stopwatch sinceRead = Stopwatch.StartNew();
    private MembershipEntry[] members = [];

    public Roster(ClusterSettings settings)
    {
        this.settings = settings;
        var address = settings.Redis;
        options = new ConfigurationOptions
        {
            EndPoints = { { address.DnsSafeHost, address.Port > 0 ? address.Port : 6379 } },
            Ssl = settings.EncryptsRedis,
            DefaultDatabase = int.Parse("0" + address.AbsolutePath[1..], CultureInfo.InvariantCulture),
            Password = Environment.GetEnvironmentVariable(Secrets.Redis),
            SslClientAuthenticationOptions = settings.Credentials is { } own ? _ => own.ForRedis(address.IdnHost) : null,
            ConnectRetry = 1,

            // Only the first ping is synchronous, and a busy machine can be slow to hear its answer.
            SyncTimeout = (int)Math.Clamp(settings.Deadline.TotalMilliseconds, 1, int.MaxValue),

            // The library's default, which would otherwise follow SyncTimeout.
            AsyncTimeout = 5000,
            ReconnectRetryPolicy = new LinearRetry(1000),
        };
        if (!settings.EncryptsRedis && !address.IsLoopback)
        {
            settings.WarnOfPlainText(address.Host);
        }

        // The library tries again until its time is up, even when it has been refused.
        var connecting = Task.Factory.StartNew(Connect, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        Task.WaitAny([connecting], UsualConnecting);
        if (!connecting.IsCompletedSuccessfully && RedisProbe.Mismatch(settings, options.EndPoints[0]).Result is { } mismatch)
        {
            throw new InputException($"Redis at {address.Authority} {mismatch}");
        }

        redis = connecting.GetAwaiter().GetResult();
    }

    public void Configure(RedisClusteringOptions clustering)
    {
        clustering.ConfigurationOptions = options;
        clustering.CreateMultiplexer = _ => Task.FromResult<(IConnectionMultiplexer, bool)>((redis, true));
    }

    /// <summary>The workers that have joined and not been declared dead; as last read, while Redis is briefly out of reach.</summary>
    /// <exception cref="DeviceException">It has been out of reach for longer than the deadline.</exception>
    public async Task<MembershipEntry[]> Active(IMembershipTable table, CancellationToken cancellation)
    {
        try
        {
            await table.InitializeMembershipTableAsync(tryInitTableVersion: true, cancellation).WaitAsync(Pulse, cancellation);
            var all = await table.ReadAllAsync(cancellation).WaitAsync(Pulse, cancellation);
            members = [.. all.Members.Select(member => member.Item1).Where(member => member.Status == SiloStatus.Active)];
            sinceRead.Restart();
            Array.ForEach(members, member => settings.WarnIfPlainTextTo(member.SiloAddress.Endpoint.Address));
        }
        catch (Exception error) when (error is RedisException or RedisClusteringException or TimeoutException)
        {
            if (sinceRead.Elapsed > settings.Deadline)
            {
                throw new DeviceException(
                    Invariant($"Redis at {settings.Redis.Authority} has not answered for {settings.Deadline.TotalSeconds:0} s")
                );
            }
        }

        return members;
    }

    public void Dispose() => redis.Close(allowCommandsToComplete: false);

    private ConnectionMultiplexer Connect()
    {
        try
        {
            var connection = ConnectionMultiplexer.Connect(options);
            connection.GetDatabase().Ping();
            return connection;
        }
        catch (Exception error) when (error is RedisException or RedisTimeoutException)
        {
            throw error is RedisException && error.Message.Contains("auth", StringComparison.OrdinalIgnoreCase)
                ? new InputException($"Redis at {settings.Redis.Authority} refused the password; set {Secrets.Redis}")
                : new DeviceException($"no Redis answers at {settings.Redis.Authority}");
        }
    }
}
