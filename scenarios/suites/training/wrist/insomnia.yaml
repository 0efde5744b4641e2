name: wrist-insomnia
description: Simulated people with insomnia.
seed: 9504
subjects: 15
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: insomnia }
