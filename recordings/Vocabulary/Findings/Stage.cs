namespace SleepBench.Recordings;

/// <summary>The state of one epoch, at whatever detail the scorer can give.</summary>
public enum Stage
{
    /// <summary>No estimate. Such epochs are excluded from scores and counted.</summary>
    Unscored,

    /// <summary>Awake.</summary>
    Wake,

    /// <summary>Asleep, stage unknown.</summary>
    Sleep,

    /// <summary>N1, N2 or N3.</summary>
    Nrem,

    /// <summary>N1 or N2.</summary>
    Light,

    /// <summary>N3, in a four-stage scoring.</summary>
    Deep,

    /// <summary>REM sleep.</summary>
    Rem,

    /// <summary>AASM stage N1.</summary>
    N1,

    /// <summary>AASM stage N2.</summary>
    N2,

    /// <summary>AASM stage N3.</summary>
    N3,
}
