name: more-wrists-insomnia
description: Simulated people with insomnia.
seed: 9704
subjects: 30
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: insomnia }
