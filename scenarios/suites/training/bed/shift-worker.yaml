name: bed-shift-worker
description: Simulated beds.
seed: 9306
subjects: 4
sleeper: { profile: shift-worker }
sensors: [piezo, imu]
