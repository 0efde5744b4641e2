name: more-beds-child
description: Simulated beds.
seed: 9402
subjects: 60
sleeper: { profile: child }
sensors: [piezo, imu]
