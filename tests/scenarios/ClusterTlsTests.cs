using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Text.RegularExpressions;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Cluster;

namespace SleepBench.Tests.Scenarios;

/// <summary>Each server must refuse on its own, so some callers here skip the checks that the command line makes first.</summary>
[Category("Slow")]
internal sealed class ClusterTlsTests : WithCluster
{
    private readonly string tlsAddress = $"127.0.0.1:{FreePort()}";
    private readonly string plainAddress = $"127.0.0.1:{FreePort()}";

    private Credentials Ann => Credentials.In(At("tls/caller-ann"));

    private Credentials Expired => Credentials.In(At("tls/caller-old"));

    /// <summary>It trusts the cluster's authority, which did not sign it.</summary>
    private Credentials Foreign => Credentials.In(At("other/caller-ann")) with { Authority = Ann.Authority };

    private string[] Secret => ["--secret-file", Write("secret", "a secret that only this test knows")];

    private void Redis(string asksForCertificates)
    {
        new Authority(At("tls")) { Now = TimeProvider.System.GetUtcNow().AddDays(-3) }.Issue([new(Role.Caller, "old")], days: 1);
        Tool.Run("certificates", At("tls"), "--redis", "127.0.0.1", "--worker", "127.0.0.1", "--caller", "ann").Succeeded();
        Tool.Run("certificates", At("other"), "--caller", "ann").Succeeded();
        string own = At("tls/redis-127.0.0.1/");
        StartRedis([
            .. (string[])["--port", plainAddress.Split(':')[1], "--tls-port", tlsAddress.Split(':')[1]],
            .. (string[])["--tls-auth-clients", asksForCertificates, "--tls-ca-cert-file", own + "authority.crt"],
            .. (string[])["--tls-cert-file", own + "certificate.crt", "--tls-key-file", own + "private.key"],
        ]);
    }

    private Outcome Run(string address, params string[] flags) =>
        Tool.Run(["run", "smoke", "--cluster", address, "--out", At("out"), .. flags]);

    private void AssertRefused(Credentials credentials, string saying)
    {
        using var caller = new Caller(new ClusterSettings(tlsAddress, null, credentials), At("out"));
        Assert.That(
            () => ScenarioRunner.Run(Scenario.Load("smoke"), new RunOptions { Cluster = caller }),
            Throws.TypeOf<InputException>().With.Message.Match(saying)
        );
    }

    /// <summary>Whether a worker goes on to its greeting after TLS.</summary>
    private async Task<bool> IsGreeted(IPEndPoint worker, Credentials? shown)
    {
        using var client = new TcpClient();
        await client.ConnectAsync(worker);
        var notice = new byte[64];
        await client.GetStream().ReadExactlyAsync(notice);
        await client.GetStream().WriteAsync(notice);
        await using var tls = new SslStream(client.GetStream());
        var options = Ann.ForRedis("127.0.0.1");
        options.ClientCertificateContext = shown is null ? null : SslStreamCertificateContext.Create(shown.Own, null, offline: true);
        options.AllowTlsResume = false;
        try
        {
            await tls.AuthenticateAsClientAsync(options);
            return await tls.ReadAsync(notice) > 0;
        }
        catch (Exception error) when (error is IOException or AuthenticationException)
        {
            return false;
        }
    }

    [Test]
    public void Redis_RefusesNoCertificate_AForeignOne_AndAnExpiredOne()
    {
        Redis(asksForCertificates: "yes");
        Run(tlsAddress, Secret).IsRefused($"Redis at {tlsAddress} takes only TLS", "--tls");
        Run("rediss://" + tlsAddress, Secret).IsRefused($"Redis at {tlsAddress} takes only TLS", "--tls");
        Run(tlsAddress, "--tls", At("other/caller-ann")).IsRefused("Redis at", "is from another authority");
        Run(plainAddress, "--tls", At("tls/caller-ann")).IsRefused("does not use TLS");
        AssertRefused(Foreign, "^Redis at .* refused .*certificate.crt");
        AssertRefused(Expired, "^Redis at .* refused .*certificate.crt");
    }

    [Test]
    public async Task AWorker_RefusesThemToo_WhenRedisLetsEveryoneIn()
    {
        Redis(asksForCertificates: "no");
        var worker = StartWorker("--cluster", tlsAddress, "--tls", At("tls/worker-127.0.0.1"));
        Run(plainAddress, Secret).IsRefused("the worker at", "takes only TLS");
        Run(tlsAddress, ["--tls", At("tls/caller-ann"), .. Secret]).IsRefused("has another secret");
        AssertRefused(Foreign, "^the worker at .* refused .*certificate.crt");
        AssertRefused(Expired, "^the worker at .* refused .*certificate.crt");
        worker.UntilItSays("has a certificate that is from another authority").UntilItSays("has a certificate that expired on");
        var gateway = IPEndPoint.Parse(Regex.Match(worker.Printed, @"Ready on (\S+)").Groups[1].Value);
        Assert.That(await IsGreeted(gateway, Ann));
        Assert.That(await IsGreeted(gateway, null), Is.False);
    }

    [Test]
    public void ACallerWithACertificate_NeverFallsBackToPlainText()
    {
        Redis(asksForCertificates: "yes");
        var worker = StartWorker(["--cluster", plainAddress, .. Secret]);
        Run(tlsAddress, ["--tls", At("tls/caller-ann"), .. Secret]).IsRefused("the worker at", "was started without --tls");
        Assert.That(worker.Printed, Does.Not.Contain("neither encrypted"), "It is on loopback");
    }
}
