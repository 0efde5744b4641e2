namespace SleepBench.Recordings.Formats.Psg;

/// <summary>
/// The <c>.arousal</c> files of PhysioNet's 2018 challenge. A stage is marked only where it begins, and an event twice, as in
/// <c>(resp_hypopnea</c> and <c>resp_hypopnea)</c>.
/// </summary>
internal static class WfdbArousals
{
    public const string Annotator = "arousal";

    /// <summary>Gives each stage and event its length, and counts the brackets that have no partner.</summary>
    /// <param name="marks">In order.</param>
    /// <param name="endS">The record's end, if it is known. Otherwise the last stage lasts for one epoch.</param>
    public static (List<Annotation> Annotations, int Unpaired) Of(List<Annotation> marks, double? endS)
    {
        List<Annotation> whole = [];
        Dictionary<string, double> openedS = [];
        Annotation? stage = null;
        int unpaired = 0;
        void EndStage(double atS) =>
            whole.AddRange(stage is { } last && atS > last.StartS ? [last with { DurationS = atS - last.StartS }] : []);
        foreach (var mark in marks)
        {
            switch (mark.Text)
            {
                case "W" or "N1" or "N2" or "N3" or "R":
                    EndStage(mark.StartS);
                    stage = mark;
                    break;
                case ['(', .. var name]:
                    unpaired += openedS.ContainsKey(name) ? 1 : 0;
                    openedS[name] = mark.StartS;
                    break;
                case [.. var name, ')'] when openedS.Remove(name, out double startS):
                    whole.Add(new Annotation(startS, mark.StartS - startS, name));
                    break;
                case [.., ')']:
                    unpaired++;
                    break;
                default:
                    whole.Add(mark);
                    break;
            }
        }

        EndStage(endS ?? (stage?.StartS + StageTable.DefaultEpochS) ?? 0);
        return ([.. whole.OrderBy(note => note.StartS)], unpaired + openedS.Count);
    }
}
