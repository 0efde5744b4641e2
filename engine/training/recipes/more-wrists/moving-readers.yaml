name: more-wrists-moving-readers
description: Simulated children who read in bed, and move much while awake.
seed: 9711
subjects: 70
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: child, wake_stillness: -1 }
