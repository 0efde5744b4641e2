name: bed-apnea
description: Simulated beds.
seed: 9305
subjects: 6
sleeper: { profile: apnea }
sensors: [piezo, imu]
