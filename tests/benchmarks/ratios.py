"""Times two builds by turns, each figure beside its floor. It needs Linux and Debian's python3-scipy.

Usage: ratios.py NEW_SLEEPBENCH OLD_SLEEPBENCH BENCHMARKS [PART ...]
BENCHMARKS is the program that `dotnet build -c Release tests/benchmarks` makes.
The parts are bed, study, outside and kaggle; by default, all. The last needs 12 GB of temporary disk.
"""

import os
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import study_files
from timing import Run, by_turns, measure, on_one_core, ratio, show, turns, typical, whole_path

BED = "sleeper: { schedule: in-bed }\nsensors: [piezo, imu]\n"
MORE_NIGHTS = 10
BED_ROUNDS = 13
OUTSIDE_NIGHTS = 3
SCIPY = """
import time, numpy
from scipy import signal
samples = numpy.random.default_rng(1).standard_normal(8 * 3600 * 500)
start = time.perf_counter()
for band in (0.1, 0.5), (0.7, 15), (20, 200):
    signal.sosfiltfilt(signal.butter(4, band, "bandpass", fs=500, output="sos"), samples)
print(time.perf_counter() - start)
"""


class Programs(NamedTuple):
    new: str
    old: str
    benchmarks: str

    def both(self, *words: str) -> list[list[str]]:
        return [[tool, *(word.format(side) for word in words)] for side, tool in (("new", self.new), ("old", self.old))]


def scenario(name: str, keys: str) -> str:
    Path(f"{name}.yaml").write_text(f"name: {name}\n{keys}")
    return f"{name}.yaml"


def compare(work: str, new: Run, old: Run, note: str = "") -> None:
    show(work, new, f"{new.seconds / old.seconds:.2f} of the old build's {old.seconds:.2f} s ({old.peak_mb:.0f} MB). {note}")


def compare_rounds(work: str, new: list[Run], old: list[Run], note: str = "") -> None:
    show(work, typical(new), f"{ratio(new, old)} of the old build's {typical(old).seconds:.2f} s ({typical(old).peak_mb:.0f} MB). {note}")


def bed(programs: Programs) -> None:
    def night(name: str, keys: str = "") -> list[list[str]]:
        return programs.both("run", scenario(name, f"{BED}detectors: [bed]\n{keys}"), "--out", "out-{}")

    def further(ones: list[Run], mores: list[Run]) -> list[Run]:
        return [Run((more.seconds - one.seconds) / MORE_NIGHTS, more.peak_mb) for one, more in zip(ones, mores)]

    pinned = [[programs.benchmarks, "noise"], *night("one"), [sys.executable, "-c", SCIPY], *night("more", f"subjects: {1 + MORE_NIGHTS}")]
    noise, new_one, old_one, scipy, new_more, old_more = turns(BED_ROUNDS, *map(on_one_core, pinned))
    each, filters = further(new_one, new_more), [Run(float(run.output), run.peak_mb) for run in scipy]
    floors = f"{ratio(each, filters)} of SciPy's {typical(filters).seconds:.2f} s; its noise alone: {typical(noise).output.strip()}"
    compare_rounds("Each further night, one core", each, further(old_one, old_more), floors)
    compare_rounds("One night as a command, one core", new_one, old_one)
    new_one, old_one, start = turns(BED_ROUNDS, *night("one"), [programs.new, "--version"])
    compare_rounds("One night as a command", new_one, old_one, f"Starting alone: {typical(start).seconds:.2f} s")
    new, old = by_turns(3, *night("long", "duration: 80h"))
    growth, old_growth = new.peak_mb / typical(new_one).peak_mb, old.peak_mb / typical(old_one).peak_mb
    compare("80 hours", new, old, f"{growth:.2f} of 8 hours' memory; old, {old_growth:.2f}")


def study(programs: Programs) -> None:
    study_files.write()
    new, old, read = by_turns(3, *programs.both("run", "study.yaml", "--out", "out-{}"), ["sh", "-c", "cat nights/* >/dev/null"])
    compare(f"A study of {study_files.NIGHTS:,} nights", new, old, f"Reading its files alone: {read.seconds:.2f} s")
    for subjects in 1, study_files.SUBJECTS:
        new, old = by_turns(3, *programs.both("score", "stages", f"{subjects}.csv", "--reference", "psg", "--predicted", "device"))
        compare(f"score stages, with the rows of {subjects:,}", new, old)


def outside(programs: Programs) -> None:
    Path("idle.sh").write_text("printf 'start_s,duration_s,stage\\n0,30,wake\\n' > \"$1/epochs.csv\"")
    for form in "parquet", "csv", "edf", "raw":
        detector = f'{{ name: idle, command: [sh, idle.sh, "{{output}}", "{{input}}"], format: {form} }}'
        file = scenario(form, f"{BED}subjects: {OUTSIDE_NIGHTS}\ndetectors: [{detector}]")
        plain, on_old = programs.both("run", file, "--jobs", "1", "--out", "out-{}")
        measure([*plain, "--cache", "cache"])
        new, old, cached = by_turns(3, plain, on_old, [*plain, "--cache", "cache"])
        compare(f"{OUTSIDE_NIGHTS} nights as {form} for an outside program", new, old, f"From a cache: {cached.seconds:.2f} s")


def kaggle(programs: Programs) -> None:
    measure([programs.benchmarks, "kaggle", "."])
    for detector in "hdcza", "wrist":
        new_tool, old_tool = programs.both("detect", "train_series.parquet", "--detector", detector, "--out", "findings")
        clear = ["rm", "-rf", "findings"]
        measure(clear)
        old = measure(old_tool)
        copy = ["dd", "if=findings/epochs.csv", "of=findings/copy", "bs=1M", "conv=fsync"]
        reads = [[programs.benchmarks, verb, "train_series.parquet"] for verb in ("read-columns", "read-values")]
        decode, read, _, new, write = by_turns(3, *reads, clear, new_tool, copy)
        floors = [
            f"{new.seconds / decode.seconds:.1f} of decoding's {decode.seconds:.1f} s",
            f"{new.seconds / read.seconds:.1f} of reading's {read.seconds:.1f} s",
            f"copying its epochs alone: {write.seconds:.1f} s",
        ]
        compare(f"Kaggle's size: {detector}", new, old, "; ".join(floors))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (bed, study, outside, kaggle)}
    if len(sys.argv) < 4 or not set(sys.argv[4:]) <= set(parts):
        sys.exit(__doc__)
    given = Programs(*map(whole_path, sys.argv[1:4]))
    for name in sys.argv[4:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            os.chdir(scratch)
            parts[name](given)
