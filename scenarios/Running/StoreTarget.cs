using SleepBench.Engine.Bed;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Html;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Outside;
using SleepBench.Simulator.Models;

namespace SleepBench.Scenarios.Running;

/// <summary>Where the bed engine's nights are kept.</summary>
/// <param name="Path">The SQLite file.</param>
/// <param name="Person">Whose they are; without it, each recording's name.</param>
/// <param name="Recall">Whether to start from what the store has learned of the person.</param>
internal sealed record StoreTarget(string Path, string? Person, bool Recall);
