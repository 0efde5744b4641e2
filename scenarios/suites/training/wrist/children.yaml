name: wrist-children
description: Simulated children.
seed: 9501
subjects: 60
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: child }
