name: more-beds-healthy-adult
description: Simulated beds.
seed: 9401
subjects: 200
sleeper: { profile: healthy-adult }
sensors: [piezo, imu]
