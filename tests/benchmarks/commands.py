"""Times whole commands, each beside its baseline or target, in one run. It needs Linux and Debian's python3-scipy.

Usage: commands.py SLEEPBENCH [KAGGLE_FOLDER]
The benchmarks project writes that folder: dotnet run -c Release --project tests/benchmarks -- kaggle FOLDER
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 7
NIGHT = "name: night\nsleeper: { schedule: in-bed }\nsensors: [piezo, imu]\ndetectors: [bed]\n"
RING = "name: ring\nsensors: [ppg, spo2]\ndetectors: [heart, oximetry]\n"
SCIPY = """
import time, numpy
from scipy import signal
samples = numpy.random.default_rng(1).standard_normal(8 * 3600 * 500)
start = time.perf_counter()
for band in (0.1, 0.5), (0.7, 15), (20, 200):
    signal.sosfiltfilt(signal.butter(4, band, "bandpass", fs=500, output="sos"), samples)
print(time.perf_counter() - start)
"""


def measure(command: list[str], one_core: bool = False, repeats: int = 3) -> tuple[float, float, str]:
    """The quickest run's seconds, peak megabytes and output."""
    runs = []
    for _ in range(repeats):
        pinned = ["taskset", "-c", str(min(os.sched_getaffinity(0)))] if one_core else []
        with tempfile.TemporaryFile("w+") as output:
            start = time.perf_counter()
            process = subprocess.Popen(pinned + command, stdout=output, stderr=output)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            output.seek(0)
            runs.append((seconds, usage.ru_maxrss / 1024, output.read()))
        if status != 0:
            sys.exit(f"{' '.join(command)} failed:\n{runs[-1][2][-2000:]}")
    return min(runs)


def idle_share(tool: str) -> float:
    """The share of a core that a capture takes over 10 s of a silent port, once it has started."""
    def used_s(pid: int) -> float:
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    _, port = os.openpty()
    with subprocess.Popen([tool, "hil", "capture", os.ttyname(port), "--deadline", "60s"], stderr=subprocess.DEVNULL) as process:
        time.sleep(2)
        before_s = used_s(process.pid)
        time.sleep(10)
        share = (used_s(process.pid) - before_s) / 10
        if process.poll() is not None:
            sys.exit("hil capture gave up on the silent port before it was measured")
        process.terminate()
    return share


def show(work: str, run: tuple[float, float, str], note: str = "") -> None:
    print(f"{work:<44}{run[0]:8.2f} s{run[1]:7.0f} MB  {note}", flush=True)


def main(tool: str, kaggle: Path | None) -> None:
    def night(keys: str, repeats: int = 3) -> tuple[float, float, str]:
        Path("night.yaml").write_text(NIGHT + keys)
        return measure([tool, "run", "night.yaml", "--jobs", "1"], one_core=True, repeats=repeats)

    # A shared machine's speed drifts, so the baseline and the nights take turns.
    baseline = [sys.executable, "-c", SCIPY]
    rounds = [(measure(baseline, one_core=True, repeats=1), night("", 1), night("subjects: 11", 1)) for _ in range(ROUNDS)]
    scipy, one, eleven = (sorted(runs)[ROUNDS // 2] for runs in zip(*rounds))
    filters_s = statistics.median(float(runs[0][2]) for runs in rounds)
    ratios = sorted((runs[2][0] - runs[1][0]) / 10 / float(runs[0][2]) for runs in rounds)
    show("SciPy: three band-passes, whole program", scipy, f"the filters alone take {filters_s:.2f} s")
    show("One bed night, one core", one, f"{one[0] / filters_s:.1f} times the filters, {one[0] / scipy[0]:.1f} times the program")
    spread = f"{statistics.median(ratios):.2f} times the filters ({ratios[0]:.2f} to {ratios[-1]:.2f}); target 1.5"
    show("Each further night", ((eleven[0] - one[0]) / 10, eleven[1], ""), spread)
    show("One of 80 hours", night("duration: 80h", 1), "target 400 MB")
    Path("ring.yaml").write_text(RING)
    show("A night of PPG and SpO2, one core", measure([tool, "run", "ring.yaml", "--jobs", "1"], one_core=True), "target: a bed night")
    show("--help", measure([tool, "--help"]), "target 0.3 s")
    show("run smoke", measure([tool, "run", "smoke"]), "target 5 s")
    print(f"{'hil capture on a silent port':<44}{100 * idle_share(tool):8.1f} % of a core", flush=True)
    if kaggle:
        signals, events = str(kaggle / "train_series.parquet"), str(kaggle / "train_events.csv")
        for detector, target in ("hdcza", "90 s"), ("wrist", "240 s"):
            run = measure([tool, "detect", signals, "--detector", detector, "--out", detector], repeats=1)
            show(f"Kaggle's size: {detector}", run, f"target {target}, 1 GB")
        run = measure([tool, "train", "wrist", "--signals", signals, "--reference", events, "--out", "model"], repeats=1)
        show("Kaggle's size: train wrist", run, "target 8 GB")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    program = os.path.abspath(sys.argv[1]) if os.path.exists(sys.argv[1]) else sys.argv[1]
    download = Path(sys.argv[2]).resolve() if len(sys.argv) == 3 else None
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main(program, download)
