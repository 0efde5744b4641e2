name: more-beds-shift-worker
description: Simulated beds.
seed: 9406
subjects: 90
sleeper: { profile: shift-worker }
sensors: [piezo, imu]
