name: more-beds-first-healthy-adult
description: Simulated beds of edition 1, which stored baselines still play.
edition: 1
seed: 9421
subjects: 40
sleeper: { profile: healthy-adult }
sensors: [piezo, imu]
