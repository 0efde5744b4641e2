using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;

namespace SleepBench.Engine;

/// <summary>Stages from a table that has a row of figures for each epoch, such as a smartwatch's activity and heart rate.</summary>
internal sealed record TableDetector(Model? Model) : BuiltInDetector, ILearnedDetector
{
    // With more columns than this, the table already has features of its own making.
    private const int MaxColumnsWithContext = 12;

    public override SensorUse Use => SensorUse.Table;

    public override IEnumerable<Model> Models => Model is null ? [] : [Model];

    public override IDetection Start(RecordingInfo recording) => new Detection(recording, Model);

    public IFeatureExtractor StartExtraction(RecordingInfo recording, FeatureSet features) => new Detection(recording, Model);

    private sealed class Detection(RecordingInfo recording, Model? model) : IDetection, IFeatureExtractor
    {
        private readonly SampleCollector samples = recording.Channels is [{ Sensor: EpochTable.Sensor }, ..]
            ? new(recording, _ => true)
            : throw new InputException("a model of table features needs a table with a row for each epoch, listed under 'recordings'");

        public void Write(SignalChunk chunk) => samples.Write(chunk);

        public Findings Finish() => Extract().FindingsOf(model!);

        public Extraction Extract()
        {
            var table = new FeatureTable(recording.Channels[0].SecondsOf(1), samples[0].Count);
            foreach (var (index, channel) in recording.Channels.Index())
            {
                table.Add(channel.Name, () => [.. samples[index]]);
            }

            foreach (
                string name in recording
                    .Channels.Select(channel => channel.Name)
                    .Where(_ => recording.Channels.Count <= MaxColumnsWithContext)
            )
            {
                AddHistory(table, name);
            }

            table.AddEach("elapsed_h", row => row * table.StepS / 3600);
            table.AddEach("elapsed_share", row => row / (double)table.Rows);
            return new Extracted(table, recording);
        }

        // Activity and variability are skewed, so ranks say more of them than means do.
        private static void AddHistory(FeatureTable table, string name)
        {
            string rank = name + "_rank";
            table.Add(rank, () =>
            {
                float[] sorted = [.. table[name].Where(float.IsFinite).Order()];
                return Array.ConvertAll(table[name], value =>
                    float.IsNaN(value) ? value : Sorted.CountLeading(sorted, other => other < value) / (float)sorted.Length
                );
            });
            table.AddContext(name);
            table.AddContext(rank);
            table.Add(name + "_since_high", () => Rolling.Distance(table[rank], value => value > 0.85, ahead: false, 240));
            table.Add(name + "_until_high", () => Rolling.Distance(table[rank], value => value > 0.85, ahead: true, 240));
        }
    }

    private sealed class Extracted(FeatureTable table, RecordingInfo recording) : Extraction
    {
        public override FeatureTable Features() => table;

        public override Findings Decide(Scores scores) =>
            StageDecoder.Findings(
                new StageDecoder(Smoother.Hmm).Calls(scores, HasAny),
                table.StepS,
                table.Rows * table.StepS,
                recording.Clock
            );

        private bool HasAny(int row) => recording.Channels.Any(channel => !float.IsNaN(table[channel.Name][row]));
    }
}
