"""Times a large study and `score stages` on two builds, by turns. It needs Linux, and reports CPU time.

Usage: studies.py NEW_SLEEPBENCH OLD_SLEEPBENCH [ROUNDS]
"""

import os
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

NIGHTS = 2000
EPOCHS = 960
SUBJECTS = 1000
STAGES = ["wake", "light", "deep", "rem"]
STAYS = 0.95
AGREES = 0.9


def night(draw: random.Random) -> tuple[list[str], list[str]]:
    """Eight hours of a reference's stages, and of a device's that errs in short spells."""
    reference, device = ["wake"], ["wake"]
    while len(reference) < EPOCHS:
        reference.append(reference[-1] if draw.random() < STAYS else draw.choice(STAGES))
        if device[-1] != reference[-2] and draw.random() < 0.5:
            device.append(device[-1])
        else:
            device.append(reference[-1] if draw.random() < AGREES else draw.choice(STAGES))
    return reference, device


def write_inputs() -> None:
    draw = random.Random(1)
    nights = [night(draw) for _ in range(NIGHTS)]
    Path("nights").mkdir()
    entries = []
    for number, sides in enumerate(nights):
        for side, stages in zip(("psg", "device"), sides):
            rows = "".join(f"{30 * epoch},{stage}\n" for epoch, stage in enumerate(stages))
            Path(f"nights/{number}-{side}.csv").write_text("start_s,stage\n" + rows)
        entries.append(f"  - {{ reference: nights/{number}-psg.csv, findings: nights/{number}-device.csv, subject: p{number} }}\n")
    Path("study.yaml").write_text("name: study\nrecordings:\n" + "".join(entries) + "gates: [{ metric: stages.kappa, min: 0.5 }]\n")
    for subjects in 1, SUBJECTS:
        rows = "".join(
            f"p{number % subjects},{truth},{call}\n" for number, sides in enumerate(nights[:SUBJECTS]) for truth, call in zip(*sides)
        )
        Path(f"{subjects}.csv").write_text("subject,psg,device\n" + rows)


def cpu_s(command: list[str]) -> float:
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            output.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{output.read()[-2000:]}")
    return usage.ru_utime + usage.ru_stime


def main(new: str, old: str, rounds: int) -> None:
    def by_turns(work: str, words: list[str]) -> tuple[float, float]:
        runs = [[cpu_s([tool, *(word.format(side) for word in words)]) for side, tool in enumerate((new, old))] for _ in range(rounds)]
        new_s, old_s = (statistics.median(own) for own in zip(*runs))
        print(f"{work:<36}{new_s:8.2f} s against{old_s:8.2f} s: {old_s / new_s:.1f} times as fast", flush=True)
        return new_s, old_s

    write_inputs()
    by_turns(f"A study of {NIGHTS:,} nights (target 5)", ["run", "study.yaml", "--out", "out-{}"])
    columns = ["--reference", "psg", "--predicted", "device"]
    one, many = (by_turns(f"score stages, {count:,} of them", ["score", "stages", f"{count}.csv", *columns]) for count in (1, SUBJECTS))
    print(f"{SUBJECTS:,} subjects take {many[0] / one[0]:.1f} times as long as one; on the old build, {many[1] / one[1]:.1f}")


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    tools = [os.path.abspath(tool) if os.path.exists(tool) else tool for tool in sys.argv[1:3]]
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main(tools[0], tools[1], int(sys.argv[3]) if len(sys.argv) == 4 else 3)
