name: more-wrists-adults
description: Simulated adults.
seed: 9702
subjects: 70
start: 2026-03-02T14:00
duration: 4d
