using SleepBench.Engine.Learning;
using SleepBench.Engine.Training;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Html;
using SleepBench.Reports.Study;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Training;

/// <summary>Trains a model, measures it on people whom it has not seen, and writes it with its card and a page about it.</summary>
/// <param name="Recipe">The model.</param>
/// <param name="Data">Its nights.</param>
/// <param name="Command">What rebuilds it.</param>
internal sealed record ModelTraining(Recipe Recipe, TrainingData Data, string Command)
{
    public const int DefaultFolds = 5;

    // Each fit joins its own copy of the rows. Two of Kaggle's size, at 180,000 hours each, take 6 GB.
    private const double MaxHoursAtOnce = 400_000;

    public SplitKind Split { get; init; }

    public int Folds { get; init; } = DefaultFolds;

    /// <summary>A model to blend with for the held-out figures, as <c>heart</c> does. It changes nothing that is learned.</summary>
    public Model? Beside { get; init; }

    public static ReportTable HeldOutTable(ModelCard card) =>
        new(
            "On people whom it had not seen",
            2,
            ["evidence", "split", "people", "labels", .. card.HeldOut[0].Figures.Keys],
            [
                .. card.HeldOut.Select(one =>
                    (string[])
                        [
                            Words.Of(one.Evidence),
                            one.Split,
                            Invariant($"{one.People}"),
                            Invariant($"{one.Rows}"),
                            .. one.Figures.Values.Select(value => ReportTable.Number(value, 3)),
                        ]
                ),
            ]
        )
        {
            Caption =
                "Pooled over every labelled epoch or minute, after the detector's own rules and smoothing. An abstention counts as a miss.",
        };

    public ModelCard Write(string folder, CancellationToken cancellation)
    {
        using var output = new StagedOutput();
        string cardPath = Path.Combine(folder, ModelCard.FileName);
        var cardFile = output.Create(cardPath, path => VersionedJson.IsKind(path, ModelCard.Kind));
        var modelFile = output.Create(Path.Combine(folder, Model.FileName), path =>
            File.Exists(cardPath)
            && VersionedJson.Read<ModelCard>(cardPath, ModelCard.Kind, ModelCard.Version).Sha256 == Model.Checksum(OnnxGraph.Read(path))
        );
        var page = Page.Create(output, Path.Combine(folder, TrainingPage.FileName));
        var learner = Recipe.Learner(cancellation);
        var nights = Labelled(Data.Read(cancellation));
        var examples = nights.ConvertAll(night => night.Example);
        var splits = Splits.Of(examples, Split, Folds, Recipe.Seed);
        RefuseKnownPeople(splits);

        // After folds, one more model learns from everyone. After a holdout, the model that was measured is the product.
        List<Split> fits = Split == SplitKind.Holdout ? splits : [new Split(examples, []), .. splits];
        var (fitted, found) = Fit(learner, fits, cancellation);
        string method = SplitName(splits.Count) + (Beside is null ? "" : $", beside {Beside.Name}");
        var card = fitted[0].Card with
        {
            Sha256 = Model.Checksum(fitted[0].Onnx),
            Command = Recipe.From?.Card.Command is { } earlier ? $"{earlier}; {Command}" : Command,
            Data =
            [
                .. Recipe.From?.Card.Data ?? [],
                .. nights
                    .GroupBy(night => night.Scenario)
                    .Select(own => new TrainingSource(
                        own.Key.Name,
                        own.Min(night => night.Example.Evidence),
                        own.Key.Settings.Description
                    )),
            ],
            HeldOut =
            [
                .. found
                    .GroupBy(night => night.Example.Evidence)
                    .OrderByDescending(own => own.Key)
                    .Select(own => HeldOutScore.Of(Recipe.Goal, method, [.. own])),
            ],
            ExportError = fitted.Max(one => one.ExportError),
            TrainingPeople =
            [
                .. Recipe.From?.Card.TrainingPeople ?? [],
                .. fits[0]
                    .Training.GroupBy(one => one.Person)
                    .Select(own => new TrainingPerson(own.Key)
                    {
                        Marks =
                        [
                            .. own.SelectMany(one => TrainingPerson.MarksOf(one.Recording.Name, one.Evidence, one.Reference)).Distinct(),
                        ],
                    }),
            ],
        };
        modelFile.Write(fitted[0].Onnx);
        VersionedJson.Write(cardFile, ModelCard.Kind, ModelCard.Version, card);
        Describe(card, fitted[0].Importances, [.. fitted.TakeLast(splits.Count).SelectMany(one => one.Curves)]).Write(page);
        cancellation.ThrowIfCancellationRequested();
        output.Commit();
        return card;
    }

    private static TrainingPage Describe(ModelCard card, List<Importance> importances, List<LearningCurve> curves) =>
        new(
            $"{string.Join(", ", card.Outputs)} from {Words.Of(card.FeatureSet!.Value)} features",
            Invariant($"Model: {card.Architecture}, on {Words.Count(card.Features.Count, "feature")}. Training people: ")
                + Invariant($"{card.TrainingPeople!.Count}. ")
                + Invariant($"OnnxRuntime's probabilities are within {card.ExportError:0.0e0} of the training library's."),
            card.Command!,
            [
                HeldOutTable(card),
                new ReportTable(
                    "Data",
                    3,
                    ["scenario", "evidence", "credit"],
                    [.. card.Data.Select(one => new[] { one.Name, Words.Of(one.Evidence), one.Credit })]
                ),
                new ReportTable(
                    "Parameters",
                    2,
                    ["parameter", "value"],
                    [.. card.Parameters!.Value.EnumerateObject().Select(one => new[] { one.Name, one.Value.ToString().ToLowerInvariant() })]
                ),
            ],
            curves.ConvertAll(curve => (curve.Output, curve.Training, curve.Validation)),
            card.Outputs,
            importances.ConvertAll(one => (one.Feature, one.ByOutput))
        );

    private void RefuseKnownPeople(List<Split> splits)
    {
        foreach (var model in new[] { Recipe.From, Beside }.OfType<Model>())
        {
            var known = splits
                .SelectMany(split => split.HeldOut)
                .Where(one =>
                    TrainingPerson.MarksOf(one.Recording.Name, one.Evidence, one.Reference) is var marks
                    && model.Card.TrainingPeople!.Any(person => person.Is(one.Person, marks))
                )
                .Select(one => one.Person)
                .Distinct()
                .ToList();
            if (known.Count > 0)
            {
                string problem = $"it learned from {Words.Some(known, 3)}, who cannot then be held out; leave them out";
                throw new InputException(model.Name, problem);
            }
        }
    }

    private string SplitName(int count) =>
        Split switch
        {
            SplitKind.Folds => Invariant($"{count} folds by person"),
            SplitKind.Holdout => "80/20 by person",
            _ => $"{Words.Count(count, "block")} in time order",
        };

    private List<(Scenario Scenario, Example Example)> Labelled(List<(Scenario Scenario, Example Example)> nights)
    {
        var byLabels = nights.ToLookup(night => Labels.AreIn(night.Example.Reference, Recipe.Outputs));
        string wanted =
            Recipe.IsStaging ? "four stages"
            : Recipe.IsOfApnea ? "apnea minutes"
            : "sleep and wake";
        if (byLabels[false].Any())
        {
            string problem = $"found no labels of {wanted} for {Words.Some(byLabels[false].Select(night => night.Example.Recording.Name))}";
            Data.Warn(byLabels[true].Any() ? problem + ", which are left out" : throw new InputException(problem));
        }

        // One night under two names would be on both sides of a split.
        var twice = byLabels[true]
            .SelectMany(night =>
                TrainingPerson
                    .MarksOf(night.Example.Recording.Name, night.Example.Evidence, night.Example.Reference)
                    .Select(mark => (mark, night.Example.Person))
            )
            .Distinct()
            .GroupBy(one => one.mark, one => one.Person)
            .FirstOrDefault(people => people.Count() > 1);
        return twice is null
            ? [.. byLabels[true]]
            : throw new InputException(
                $"the subjects {Words.Some(twice)} have the same night. Give it one subject everywhere, or leave the copy out"
            );
    }

    private (Fitted[] Fitted, List<(Example Example, Findings Found)> Found) Fit(
        Learner learner,
        List<Split> fits,
        CancellationToken cancellation
    )
    {
        var fitted = new Fitted[fits.Count];
        var found = new List<(Example, Findings)>[fits.Count];
        int done = 0;
        double hours = fits[0].Training.Sum(one => one.Reference.Hypnogram?.Extent.DurationS ?? 0) / 3600;
        Data.Progress?.Invoke(new RunProgress("fitting", Words.Count(fits.Count, "model"), 0, fits.Count));
        Workers.ForEach(
            fits.Index(),
            (int)Math.Clamp(MaxHoursAtOnce / hours, 1, Data.Jobs),
            fit =>
            {
                var own = fitted[fit.Index] = learner.Fit(fit.Item.Training, fit.Item.HeldOut, explain: fit.Index == 0);
                var model = new Model("the new model", own.Card, own.Onnx);
                found[fit.Index] = fit.Item.HeldOut.ConvertAll(one => (one, one.FindingsOf(model, Beside)));
                lock (fitted)
                {
                    Data.Progress?.Invoke(new RunProgress("fitting", Words.Count(fits.Count, "model"), ++done, fits.Count));
                }
            },
            cancellation
        );
        return (fitted, [.. found.SelectMany(nights => nights)]);
    }
}
