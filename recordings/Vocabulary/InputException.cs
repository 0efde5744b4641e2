namespace SleepBench.Recordings;

/// <summary>A fault in what the user supplied. The message is complete: show it without a stack trace.</summary>
public sealed class InputException : Exception
{
    /// <summary>Creates an error that says what was found and what was expected.</summary>
    public InputException(string message)
        : base(message) { }

    internal InputException(string file, string message)
        : base($"{file}: {message}") { }

    internal InputException(string file, long line, string message)
        : base(Invariant($"{file}:{line}: {message}")) { }
}
