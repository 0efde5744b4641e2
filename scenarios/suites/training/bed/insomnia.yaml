name: bed-insomnia
description: Simulated beds.
seed: 9304
subjects: 6
sleeper: { profile: insomnia }
sensors: [piezo, imu]
