name: more-wrists-shift-workers
description: Simulated people who sleep by day.
seed: 9705
subjects: 25
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: shift-worker }
