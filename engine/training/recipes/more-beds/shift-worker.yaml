name: more-beds-shift-worker
description: Simulated beds.
seed: 9406
subjects: 30
start: 2026-03-03T07:30:00+01:00
duration: 7h
sleeper: { profile: shift-worker }
sensors: [piezo, imu]
