name: wrist-restless
description: Simulated children who toss and turn.
seed: 9507
subjects: 20
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: child, turns_per_hour: 8, movement_model: { asleep: -1.3 } }
