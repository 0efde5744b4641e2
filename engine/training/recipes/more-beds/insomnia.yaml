name: more-beds-insomnia
description: Simulated beds.
seed: 9404
subjects: 50
sleeper: { profile: insomnia, reading: 20m }
sensors: [piezo, imu]
