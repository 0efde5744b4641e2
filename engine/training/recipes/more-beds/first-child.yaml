name: more-beds-first-child
description: Simulated beds of edition 1, which stored baselines still play.
edition: 1
seed: 9422
subjects: 14
sleeper: { profile: child }
sensors: [piezo, imu]
