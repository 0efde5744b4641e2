name: wrist-adults
description: Simulated adults.
seed: 9502
subjects: 30
start: 2026-03-02T14:00
duration: 4d
