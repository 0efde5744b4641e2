name: more-wrists-restless
description: Simulated children who toss and turn.
seed: 9706
subjects: 45
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: child, turns_per_hour: 8, movement_model: { asleep: -1.3 } }
