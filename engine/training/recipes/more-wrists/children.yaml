name: more-wrists-children
description: Simulated children.
seed: 9701
subjects: 130
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: child }
