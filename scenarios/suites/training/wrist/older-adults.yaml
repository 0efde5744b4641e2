name: wrist-older-adults
description: Simulated older adults.
seed: 9503
subjects: 15
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: older-adult }
