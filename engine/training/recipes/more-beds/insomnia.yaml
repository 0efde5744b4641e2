name: more-beds-insomnia
description: Simulated beds.
seed: 9404
subjects: 75
sleeper: { profile: insomnia }
sensors: [piezo, imu]
