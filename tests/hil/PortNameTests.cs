using SleepBench.Hil.Ports;

namespace SleepBench.Tests.Hil;

internal sealed class PortNameTests : WithScratch
{
    private const int Baud = 115_200;

    // Another program may take the number first, and then we start again, so that only a terminal of ours is ever behind the name.
    private static (PortName Name, Terminal Next, string Path) NameOfAClosedTerminal(string? link)
    {
        for (int tries = 0; tries < 100; tries++)
        {
            var (first, path) = Terminal.Create(Baud);
            if (link is not null)
            {
                File.Delete(link);
                File.CreateSymbolicLink(link, path);
                File.SetLastWriteTimeUtc(link, DateTime.UnixEpoch);
            }

            var name = new PortName(link ?? path);
            name.Open(Baud).Dispose();
            name.Open(Baud).Dispose();
            first.Dispose();
            var (next, nextPath) = Terminal.Create(Baud);
            if (nextPath == path)
            {
                return (name, next, path);
            }

            name.Dispose();
            next.Dispose();
        }

        throw new AssertionException("The number of a closed terminal was never given out again.");
    }

    [Test]
    public void TheNextTerminalWithTheSameNumber_IsLeftAlone([Values] bool isLinked)
    {
        var (name, next, _) = NameOfAClosedTerminal(isLinked ? At("board") : null);
        using (name)
        using (next)
        {
            Assert.That(() => name.Open(Baud), Throws.TypeOf<IOException>().With.Message.EqualTo("its pseudo-terminal was closed"));
        }
    }

    [Test]
    public void ALinkMadeAnew_LeadsToTheNewTerminal()
    {
        var (name, next, path) = NameOfAClosedTerminal(At("board"));
        using (name)
        using (next)
        {
            File.Delete(At("board"));
            File.CreateSymbolicLink(At("board"), path);
            using var port = name.Open(Baud);
            port.Write([0x7E]);
            Assert.That(next.Read(new byte[8], 10), Is.EqualTo(1));
        }
    }
}
