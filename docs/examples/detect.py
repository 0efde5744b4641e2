"""A wrist detector: asleep wherever the arm's angle holds for five minutes. It needs `format: csv`.

Usage: detect.py INPUT OUTPUT
"""

import csv
import sys
from pathlib import Path

STEP_S = 5
STILL_STEPS = 60
MOVE_DEG = 5


def stages(angles_deg: list[float]) -> list[str]:
    calls = ["wake"] * len(angles_deg)
    still_from = 0
    for step in range(1, len(angles_deg) + 1):
        if step == len(angles_deg) or not abs(angles_deg[step] - angles_deg[step - 1]) <= MOVE_DEG:
            if step - still_from >= STILL_STEPS:
                calls[still_from:step] = ["sleep"] * (step - still_from)
            still_from = step
    return calls


def main(signals: Path, findings: Path) -> None:
    with open(signals / "wrist.csv", newline="") as table:
        angles_deg = [float(row["anglez"] or "nan") for row in csv.DictReader(table)]
    with open(findings / "epochs.csv", "w") as epochs:
        print("start_s,stage", file=epochs)
        for step, stage in enumerate(stages(angles_deg)):
            print(step * STEP_S, stage, sep=",", file=epochs)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
