name: bed-child
description: Simulated beds.
seed: 9302
subjects: 6
sleeper: { profile: child }
sensors: [piezo, imu]
