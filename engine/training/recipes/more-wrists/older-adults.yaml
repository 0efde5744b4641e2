name: more-wrists-older-adults
description: Simulated older adults.
seed: 9703
subjects: 40
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: older-adult }
