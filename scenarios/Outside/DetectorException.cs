using SleepBench.Engine.Bed;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Html;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Running;
using SleepBench.Simulator.Models;

namespace SleepBench.Scenarios.Outside;

/// <summary>A detector crashed, or gave findings that make no sense.</summary>
internal sealed class DetectorException(string message) : Exception(message);
