name: bed-healthy-adult
description: Simulated beds.
seed: 9301
subjects: 14
sleeper: { profile: healthy-adult }
sensors: [piezo, imu]
