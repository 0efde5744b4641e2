namespace SleepBench.Simulator.Parameters;

internal enum HeartRhythm
{
    Sinus,
    AtrialFibrillation,
    Paced,
}
