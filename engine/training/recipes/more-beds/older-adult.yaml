name: more-beds-older-adult
description: Simulated beds.
seed: 9403
subjects: 50
sleeper: { profile: older-adult }
sensors: [piezo, imu]
