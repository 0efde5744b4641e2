name: more-beds-fibrillation
description: Simulated beds.
seed: 9409
subjects: 12
sleeper: { profile: older-adult, heart_rhythm: atrial-fibrillation }
sensors: [piezo, imu]
