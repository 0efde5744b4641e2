name: more-beds-first-older-adult
description: Simulated beds of edition 1, which stored baselines still play.
edition: 1
seed: 9423
subjects: 14
sleeper: { profile: older-adult }
sensors: [piezo, imu]
