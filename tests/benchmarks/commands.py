"""Times whole commands, each beside its target. It needs Linux.

Usage: commands.py SLEEPBENCH [KAGGLE_FOLDER]
The benchmarks project writes that folder: dotnet run -c Release --project tests/benchmarks -- kaggle FOLDER
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import by_turns, measure, on_one_core, show, whole_path

ROUNDS = 3
RING = "name: ring\nsensors: [ppg, spo2]\ndetectors: [heart, oximetry]\n"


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


def main(tool: str, kaggle: Path | None) -> None:
    Path("ring.yaml").write_text(RING)
    ring, usage, smoke = by_turns(ROUNDS, on_one_core([tool, "run", "ring.yaml"]), [tool, "--help"], [tool, "run", "smoke"])
    show("A night of PPG and SpO2, one core", ring, "target: a bed night")
    show("--help", usage, "target 0.3 s")
    show("run smoke", smoke, "target 5 s")
    print(f"{'hil capture on a silent port':<48}{100 * idle_share(tool):8.1f} % of a core", flush=True)
    if kaggle:
        signals, events = str(kaggle / "train_series.parquet"), str(kaggle / "train_events.csv")
        run = measure([tool, "train", "wrist", "--signals", signals, "--reference", events, "--out", "model"])
        show("Kaggle's size: train wrist", run, "target 8 GB")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    program = whole_path(sys.argv[1])
    download = Path(sys.argv[2]).resolve() if len(sys.argv) == 3 else None
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main(program, download)
