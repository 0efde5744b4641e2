"""Writes a large study, and the same rows as one table of one subject and of many."""

import random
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


def write() -> None:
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
