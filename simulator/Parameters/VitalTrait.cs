namespace SleepBench.Simulator.Parameters;

/// <summary>The ways in which people's hearts and breathing differ in edition 2.</summary>
internal enum VitalTrait
{
    // For wake, N1, N3 and REM, and for the slide toward deep sleep and REM: what is added to the logarithm of the rate, of the waves of
    // seconds, of those of a minute, and of the breath's wave.
    WakeRate,
    WakeQuick,
    WakeSlow,
    WakeBreath,
    N1Rate,
    N1Quick,
    N1Slow,
    N1Breath,
    DeepRate,
    DeepQuick,
    DeepSlow,
    DeepBreath,
    RemRate,
    RemQuick,
    RemSlow,
    RemBreath,
    TowardDeepRate,
    TowardDeepQuick,
    TowardDeepSlow,
    TowardDeepBreath,
    TowardRemRate,
    TowardRemQuick,
    TowardRemSlow,
    TowardRemBreath,

    // How much higher the rate stays just after wake, and how far it falls through the night.
    Afterglow,
    NightFall,

    // Factors on the scenario's coefficients.
    BreathWave,
    Jitter,
    Waves,
    SecondWaves,
    Baroreflex,
    MinuteWaves,
    LongWaves,
    LongWavesAwake,
    Drift,
    UnsteadyWaves,
    UnsteadyVagus,

    // The baroreflex's rhythm, and the lags with which the heart follows the waves.
    BaroreflexHz,
    SpeedingLagS,
    SlowingLagS,

    // The vagus carries the breath to the heart, and lets go as the rate rises: by this many log units for each of a surge, or a wave.
    VagusPerSurge,
    VagusPerSurgeAwake,
    VagusPerWave,
    VagusPerWaveAwake,
    VagusPerWaveInRem,

    // Surges: a factor on all, then each kind's median height in log units, its rise, and how many come in an epoch.
    SurgeSize,
    AwakeningHeight,
    AwakeningRiseS,
    ArousalHeight,
    ArousalRiseS,
    StirHeight,
    StirRiseS,
    WakeHeight,
    WakeRiseS,
    WakeSurges,
    N1Surges,
    RemHeight,
    RemRiseS,
    RemSurges,
    MovementHeight,

    // The time that a surge takes to fall, as a share of its rise, and how far it then dips.
    FallAsleep,
    FallAwake,
    Undershoot,

    // Factors on the rate of breathing and on its irregularity, against N2.
    WakeBreathing,
    DeepBreathing,
    RemBreathing,
    WakeIrregularity,
    N1Irregularity,
    DeepIrregularity,
    RemIrregularity,

    // Apnea: the surge after a pause, how much single ones differ, and how late they start. Then the slowing in a pause, the depth of the
    // breath's wave against a blocked airway, the least time between pauses, and their median length beyond the shortest.
    PauseHeight,
    PauseRiseS,
    PauseScatter,
    PauseDelayS,
    PauseSlowing,
    PauseEffort,
    PauseGapS,
    PauseExtraS,
}
