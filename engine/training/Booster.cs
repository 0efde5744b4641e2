using System.Runtime.InteropServices;
using System.Text;
using SleepBench.Recordings;

namespace SleepBench.Engine.Training;

/// <summary>Rows of features laid end to end, each with a label and a weight.</summary>
internal sealed record Matrix(float[] Values, float[] Labels, float[] Weights)
{
    public int Rows => Labels.Length;

    public int Columns => Values.Length / Rows;
}

/// <summary>One LightGBM model, through the C API of the library that Microsoft.ML.LightGbm brings.</summary>
internal sealed class Booster : IDisposable
{
    private const string Library = "lib_lightgbm";
    private const int Float32 = 0;
    private const int Contributions = 3;

    private readonly List<nint> datasets = [];
    private readonly nint handle;

    public Booster(string parameters, Matrix training, Matrix? validation)
    {
        byte[] text = Text(parameters);
        foreach (var matrix in new[] { training, validation }.OfType<Matrix>())
        {
            Check(
                LGBM_DatasetCreateFromMat(
                    matrix.Values,
                    Float32,
                    matrix.Rows,
                    matrix.Columns,
                    1,
                    text,
                    datasets.FirstOrDefault(),
                    out nint dataset
                )
            );
            datasets.Add(dataset);
            Check(LGBM_DatasetSetField(dataset, Text("label"), matrix.Labels, matrix.Rows, Float32));
            Check(LGBM_DatasetSetField(dataset, Text("weight"), matrix.Weights, matrix.Rows, Float32));
        }

        Check(LGBM_BoosterCreate(datasets[0], text, out handle));
        datasets.Skip(1).ToList().ForEach(dataset => Check(LGBM_BoosterAddValidData(handle, dataset)));
    }

    public static void RequireLibrary()
    {
        try
        {
            LGBM_GetLastError();
        }
        catch (DllNotFoundException)
        {
            throw new InputException(NotLoaded(RuntimeInformation.ProcessArchitecture == System.Runtime.InteropServices.Architecture.X64));
        }
    }

    public static string NotLoaded(bool isX64) =>
        "training needs LightGBM, which "
        + (
            isX64
                ? "cannot load without OpenMP. On Debian or Ubuntu run 'apt-get install libgomp1', and on macOS 'brew install libomp'"
                : "comes only for x64"
        )
        + ". Running a model needs neither";

    public void Grow() => Check(LGBM_BoosterUpdateOneIter(handle, out _));

    public double Loss(bool onValidation)
    {
        var losses = new double[1];
        Check(LGBM_BoosterGetEval(handle, onValidation ? 1 : 0, out _, losses));
        return losses[0];
    }

    /// <summary>Each row's probability of each class.</summary>
    public double[] Predict(float[] values, int columns, int classes) => Predict(values, columns, 0, classes);

    /// <summary>For each row and class, the SHAP value of each feature and then the expected score.</summary>
    public double[] Shap(float[] values, int columns, int classes) => Predict(values, columns, Contributions, classes * (columns + 1));

    public string ToText()
    {
        Check(LGBM_BoosterSaveModelToString(handle, 0, -1, 0, 0, out long length, []));
        var text = new byte[length];
        Check(LGBM_BoosterSaveModelToString(handle, 0, -1, 0, length, out _, text));
        return Encoding.UTF8.GetString(text);
    }

    public void Dispose()
    {
        Check(LGBM_BoosterFree(handle));
        datasets.ForEach(dataset => Check(LGBM_DatasetFree(dataset)));
    }

    private static byte[] Text(string text) => Encoding.UTF8.GetBytes(text + '\0');

    private static void Check(int status)
    {
        if (status != 0)
        {
            throw new InvalidOperationException("LightGBM: " + Marshal.PtrToStringUTF8(LGBM_GetLastError()));
        }
    }

    private double[] Predict(float[] values, int columns, int kind, int perRow)
    {
        int rows = values.Length / columns;
        var results = new double[rows * perRow];
        Check(LGBM_BoosterPredictForMat(handle, values, Float32, rows, columns, 1, kind, 0, -1, Text("num_threads=1"), out _, results));
        return results;
    }

    [DllImport(Library)]
    private static extern nint LGBM_GetLastError();

    [DllImport(Library)]
    private static extern int LGBM_DatasetCreateFromMat(
        float[] values,
        int type,
        int rows,
        int columns,
        int isRowMajor,
        byte[] parameters,
        nint reference,
        out nint dataset
    );

    [DllImport(Library)]
    private static extern int LGBM_DatasetSetField(nint dataset, byte[] name, float[] values, int count, int type);

    [DllImport(Library)]
    private static extern int LGBM_DatasetFree(nint dataset);

    [DllImport(Library)]
    private static extern int LGBM_BoosterCreate(nint dataset, byte[] parameters, out nint booster);

    [DllImport(Library)]
    private static extern int LGBM_BoosterAddValidData(nint booster, nint dataset);

    [DllImport(Library)]
    private static extern int LGBM_BoosterUpdateOneIter(nint booster, out int isFinished);

    [DllImport(Library)]
    private static extern int LGBM_BoosterGetEval(nint booster, int dataset, out int count, [Out] double[] results);

    [DllImport(Library)]
    private static extern int LGBM_BoosterPredictForMat(
        nint booster,
        float[] values,
        int type,
        int rows,
        int columns,
        int isRowMajor,
        int kind,
        int firstRound,
        int rounds,
        byte[] parameters,
        out long count,
        [Out] double[] results
    );

    [DllImport(Library)]
    private static extern int LGBM_BoosterSaveModelToString(
        nint booster,
        int firstRound,
        int rounds,
        int importanceType,
        long capacity,
        out long length,
        [Out] byte[] text
    );

    [DllImport(Library)]
    private static extern int LGBM_BoosterFree(nint booster);
}
