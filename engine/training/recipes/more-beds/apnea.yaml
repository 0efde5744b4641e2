name: more-beds-apnea
description: Simulated beds.
seed: 9405
subjects: 80
sleeper: { profile: apnea }
sensors: [piezo, imu]
