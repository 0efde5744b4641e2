name: more-wrists-moving-children
description: Simulated children who move while awake, so that their sleep is their inactivity, as in Kaggle's rules.
seed: 9710
subjects: 100
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: child, wake_stillness: 0, reading: 0s }
