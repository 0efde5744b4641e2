using System.Runtime.InteropServices;
using SleepBench.Cli;
using SleepBench.Cli.Terminal;

using var interrupt = new CancellationTokenSource();

// The first signal lets work stop and tidy up; a second one ends the process at once.
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = !interrupt.IsCancellationRequested;
    interrupt.Cancel();
}

using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
return (int)
    App.Run(
        args,
        new Io(Console.Out, Console.Error, interrupt.Token)
        {
            OutputIsTerminal = !Console.IsOutputRedirected,
            ErrorIsTerminal = !Console.IsErrorRedirected,
        }
    );
