using System.ComponentModel;
using System.Diagnostics;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Training;

/// <summary>A Python that has PyTorch and ONNX, and the script that fits a network with them.</summary>
internal sealed class PyTorch
{
    private const string Script = "fit.py";

    private readonly string python;
    private readonly CancellationToken cancellation;

    public PyTorch(string? named, CancellationToken cancellation)
    {
        this.cancellation = cancellation;

        // Debian's packages belong to its own Python, which another on the path may hide.
        string[] candidates = named is null ? ["python3", "/usr/bin/python3", "python"] : [named];
        python = Array.Find(candidates, candidate =>
            Run(candidate, "-c", "import sys; sys.path.remove(''); import numpy, onnx, torch") is null
        )
            ?? throw new InputException(
                $"a neural model needs Python with PyTorch and ONNX, and {Words.Some(candidates)} cannot import them. "
                    + "On Debian or Ubuntu run 'apt-get install python3-torch python3-onnx', or name another Python with --python. "
                    + "Trees need neither"
            );
    }

    public void Fit(string folder)
    {
        using (var script = File.Create(Path.Combine(folder, Script)))
        {
            typeof(PyTorch).Assembly.GetManifestResourceStream(Script)!.CopyTo(script);
        }

        if (Run(python, Path.Combine(folder, Script), folder) is { } problem)
        {
            throw new InputException($"PyTorch could not fit the model: {Words.Printable(problem)}");
        }
    }

    /// <summary>The last line of its errors, or null if it succeeded.</summary>
    private string? Run(string program, params string[] arguments)
    {
        try
        {
            using var process = Process.Start(
                new ProcessStartInfo(program, arguments)
                {
                    RedirectStandardError = true,
                    RedirectStandardOutput = true,
                    Environment = { ["OMP_NUM_THREADS"] = "1", ["OPENBLAS_NUM_THREADS"] = "1" },
                }
            )!;
            using var stop = cancellation.Register(() => process.Kill(entireProcessTree: true));
            process.BeginOutputReadLine();
            string errors = process.StandardError.ReadToEnd();
            process.WaitForExit();
            cancellation.ThrowIfCancellationRequested();
            return process.ExitCode == 0 ? null : errors.TrimEnd().Split('\n')[^1];
        }
        catch (Win32Exception error)
        {
            return error.Message;
        }
    }
}
