using System.Runtime.Versioning;
using SleepBench.Scenarios.Cluster;

namespace SleepBench.Tests.Scenarios;

internal sealed class CertificateTests : WithScratch
{
    private static DateTimeOffset DaysAgo(double days) => TimeProvider.System.GetUtcNow().AddDays(-days);

    private Outcome Make(params string[] flags) => Tool.Run(["certificates", At("tls"), .. flags]);

    private Dictionary<string, string> Files() =>
        Directory.GetFiles(At("tls"), "*", SearchOption.AllDirectories).ToDictionary(path => path, File.ReadAllText);

    private Outcome Call(string folder) => Tool.Run("run", "smoke", "--cluster", "127.0.0.1:1", "--tls", At(folder), "--out", At("out"));

    [Test]
    [Platform("Linux")]
    [SupportedOSPlatform("linux")]
    public void EveryKey_IsItsOwn_AndOnlyItsOwnerReadsIt()
    {
        string said = Make("--redis", "redis.example", "--worker", "2001:db8::2", "--caller", "ann").Succeeded().Out;
        var keys = Files().Where(file => file.Value.Contains("PRIVATE KEY", StringComparison.Ordinal)).ToList();
        Assert.That(keys.Select(key => key.Value).Distinct().Count(), Is.EqualTo(4).And.EqualTo(keys.Count));
        Assert.That(keys.Select(key => File.GetUnixFileMode(key.Key)), Is.All.EqualTo(UnixFileMode.UserRead | UnixFileMode.UserWrite));
        Assert.That(said, Does.Contain("--tls-auth-clients yes").And.Contain("--cluster redis.example:6379").And.Not.Contain("PRIVATE"));
    }

    [Test]
    public void AHostAddedLater_IsTrusted_AndNothingIsReplaced()
    {
        Make("--caller", "ann").Succeeded();
        var before = Files();
        Make("--worker", "192.0.2.2", "--caller", "ann").IsRefused("caller-ann", "nothing was written");
        Assert.That(Files(), Is.EquivalentTo(before));
        Make("--worker", "192.0.2.2").Succeeded();
        Assert.That(Files(), Is.SupersetOf(before));
        var worker = Credentials.In(At("tls/worker-192.0.2.2")).Own;
        Assert.That(Credentials.In(At("tls/caller-ann")).Fault(worker, Role.Worker, "192.0.2.2"), Is.Null);
    }

    [TestCase("worker-192.0.2.2", Role.Worker, "192.0.2.3", "not for 192.0.2.3")]
    [TestCase("caller-ann", Role.Worker, null, "not for a worker")]
    [TestCase("caller-ann", Role.Redis, null, "not for Redis")]
    [TestCase("redis-192.0.2.2", Role.Worker, "192.0.2.2", "not for a worker")]
    [TestCase("redis-192.0.2.2", Role.Caller, null, "not for a caller")]
    public void ACertificate_ServesOnlyItsRoleAndAddress(string folder, Role role, string? host, string fault)
    {
        Make("--redis", "192.0.2.2", "--worker", "192.0.2.2", "--caller", "ann").Succeeded();
        var credentials = Credentials.In(At("tls/" + folder));
        Assert.That(credentials.Fault(credentials.Own, role, host), Does.EndWith(fault));
    }

    [TestCase("--worker", "build.example")]
    [TestCase("--worker", "10.1")]
    [TestCase("--worker", "0.0.0.0")]
    [TestCase("--redis", "192.0.2.1:6379")]
    [TestCase("--redis", "a;b")]
    [TestCase("--caller", "../ann")]
    public void ABadName_IsRefused_AndNothingIsMade(string flag, string name)
    {
        Make("--caller", "bob", flag, name).IsRefused(flag, name, "expected");
        Assert.That(At("tls"), Does.Not.Exist);
    }

    [Test]
    public void AnAuthorityWithoutItsKey_IsNotMadeAnew()
    {
        Make("--caller", "ann").Succeeded();
        File.Delete(At("tls/authority.key"));
        Make("--caller", "bob").IsRefused("authority.key", "no such file");
    }

    [Test]
    public void NoCertificate_OutlivesItsAuthority()
    {
        new Authority(At("tls")) { Now = DaysAgo(Authority.LongestDays - 2) }.Issue([new(Role.Caller, "ann")], 1);
        Make("--caller", "bob").Succeeded();
        List<string> warnings = [];
        var bob = Credentials.Read(At("tls/caller-bob"), Role.Caller, warnings.Add);
        Assert.That(bob.Own.NotAfter, Is.EqualTo(bob.Authority.NotAfter));
        Assert.That(warnings, Has.One.Contains("expires on"));
        new Authority(At("old")) { Now = DaysAgo(Authority.LongestDays + 1) }.Issue([new(Role.Caller, "ann")], 1);
        Tool.Run("certificates", At("old"), "--caller", "bob").IsRefused("authority.crt", "expired on");
    }

    [Test]
    public void AFolderThatCannotWork_IsRefusedBeforeAnyConnection()
    {
        new Authority(At("tls")) { Now = DaysAgo(3) }.Issue([new(Role.Caller, "old")], 1);
        Make("--caller", "ann", "--caller", "bob", "--caller", "eve", "--worker", "192.0.2.2").Succeeded();
        Tool.Run("certificates", At("other"), "--caller", "ann").Succeeded();
        Call("tls/caller-old").IsRefused("certificate.crt expired on");
        Call("tls").IsRefused("found no certificate.crt", "caller-*");
        string[] worker = ["worker", "--cluster", "127.0.0.1:1", "--tls"];
        Tool.Run([.. worker, At("tls/caller-ann")]).IsRefused("not for a worker");
        Tool.Run([.. worker, At("tls/worker-192.0.2.2")]).IsRefused("not for 127.0.0.1", "--listen");
        File.Copy(At("other/authority.crt"), At("tls/caller-ann/authority.crt"), overwrite: true);
        Call("tls/caller-ann").IsRefused("is from another authority");
        File.Copy(At("tls/caller-ann/private.key"), At("tls/caller-bob/private.key"), overwrite: true);
        Call("tls/caller-bob").IsRefused("private.key", "expected the private key of certificate.crt");
        Write("tls/caller-eve/certificate.crt", "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----");
        Call("tls/caller-eve").IsRefused("certificate.crt", "expected a certificate");
    }
}
