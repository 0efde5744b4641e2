name: bed-older-adult
description: Simulated beds.
seed: 9303
subjects: 6
sleeper: { profile: older-adult }
sensors: [piezo, imu]
