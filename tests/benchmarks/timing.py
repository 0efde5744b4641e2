"""Times commands on Linux. A shared machine's speed drifts, so commands that are compared take turns."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple


class Run(NamedTuple):
    seconds: float
    peak_mb: float
    output: str = ""


def on_one_core(command: list[str]) -> list[str]:
    return ["taskset", "-c", str(min(os.sched_getaffinity(0))), *command]


def measure(command: list[str]) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        run = Run(seconds, usage.ru_maxrss / 1024, output.read())
    if status != 0:
        sys.exit(f"{' '.join(command)} failed:\n{run.output[-2000:]}")
    return run


def turns(rounds: int, *commands: list[str]) -> list[list[Run]]:
    """Each command's runs, one from every round."""
    return [list(own) for own in zip(*([measure(command) for command in commands] for _ in range(rounds)))]


def typical(runs: list[Run]) -> Run:
    """The median time and memory, with the output of the run of that time."""
    return sorted(runs)[len(runs) // 2]._replace(peak_mb=statistics.median(run.peak_mb for run in runs))


def by_turns(rounds: int, *commands: list[str]) -> list[Run]:
    return [typical(own) for own in turns(rounds, *commands)]


def ratio(runs: list[Run], others: list[Run]) -> str:
    """The median of the rounds' own ratios, and their middle half. Runs of one round met much the same load."""
    low, middle, high = statistics.quantiles([run.seconds / other.seconds for run, other in zip(runs, others)], method="inclusive")
    return f"{middle:.2f} ({low:.2f} to {high:.2f})"


def show(work: str, run: Run, note: str = "") -> None:
    print(f"{work:<48}{run.seconds:8.2f} s{run.peak_mb:7.0f} MB  {note}", flush=True)


def whole_path(tool: str) -> str:
    return os.path.abspath(tool) if os.path.exists(tool) else tool
