using SleepBench.Hil.Ports;

namespace SleepBench.Tests.Hil;

internal sealed class PortLockTests
{
    // Closing without clearing the lock is all that a kill does to a port.
    [Test]
    public void AKilledHostsLock_IsCleared_AndALivingOnesIsKept()
    {
        using var port = new VirtualPort(null);
        for (int hosts = 0; hosts < 3; hosts++)
        {
            Assert.That(() => port.HasHost, Is.False.After(60_000, 10));
            using var host = Terminal.Open(port.Path);
            Assert.That((host.IsExclusive, port.HasHost), Is.EqualTo((false, true)));
            var visitor = Terminal.Open(port.Path);
            host.IsExclusive = true;
            visitor.Dispose();
            Assert.That((port.HasHost, host.IsExclusive), Is.EqualTo((true, true)));
        }
    }
}
