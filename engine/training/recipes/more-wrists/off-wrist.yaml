name: more-wrists-off-wrist
description: Simulated children who often take the watch off.
seed: 9709
subjects: 30
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: child, off_wrist_per_day: 2 }
