name: more-beds-paced
description: Simulated beds.
seed: 9410
subjects: 8
sleeper: { profile: older-adult, heart_rhythm: paced }
sensors: [piezo, imu]
