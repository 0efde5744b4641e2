using System.Net;
using System.Net.Sockets;
using SleepBench.Recordings;

namespace SleepBench.Hil.Ports;

/// <summary>Starts web servers that only this machine can reach.</summary>
internal static class Loopback
{
    // Another program may take a free port before we do.
    private const int Tries = 10;

    /// <param name="port">0 for any that is free.</param>
    /// <param name="who">The server, for an error.</param>
    public static (HttpListener Listener, Uri Address) Listen(int port, string who)
    {
        for (int tried = 1; ; tried++)
        {
            int chosen = port == 0 ? FreePort() : port;
            var address = new Uri(Invariant($"http://127.0.0.1:{chosen}/"));
            var listener = new HttpListener { Prefixes = { address.AbsoluteUri } };
            try
            {
                listener.Start();
                return (listener, address);
            }
            catch (HttpListenerException error) when (port != 0 || tried == Tries)
            {
                throw new InputException(Invariant($"{who} cannot listen on port {chosen}: {error.Message}"));
            }
            catch (HttpListenerException)
            {
                listener.Close();
            }
        }
    }

    private static int FreePort()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }
}
