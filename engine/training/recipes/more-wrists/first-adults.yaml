name: more-wrists-first-adults
description: Simulated adults of the first edition, so that no model leans on one.
edition: 1
seed: 9714
subjects: 40
start: 2026-03-02T14:00
duration: 4d
