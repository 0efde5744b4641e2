using CliWrap;

namespace SleepBench.Scenarios.Outside;

/// <summary>Hands a program's standard output, and perhaps its input, to whoever talks with it, until they let go.</summary>
internal sealed record Pipes(bool WritesInput)
{
    public End Input { get; } = new();

    public End Output { get; } = new();

    public PipeSource Source => WritesInput ? PipeSource.Create((stream, _) => Input.Hold(stream)) : PipeSource.Null;

    public PipeTarget Target => PipeTarget.Create((stream, _) => Output.Hold(stream));

    internal sealed class End
    {
        private readonly TaskCompletionSource<Stream> opened = new();
        private readonly TaskCompletionSource released = new(TaskCreationOptions.RunContinuationsAsynchronously);

        /// <summary>An empty one if the program could not be started.</summary>
        public Stream Stream => opened.Task.Result;

        public Task Hold(Stream stream)
        {
            opened.TrySetResult(stream);
            return released.Task;
        }

        public void Release()
        {
            opened.TrySetResult(Stream.Null);
            released.TrySetResult();
        }
    }
}
