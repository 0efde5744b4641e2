name: more-beds-first-apnea
description: Simulated beds of edition 1, which stored baselines still play.
edition: 1
seed: 9425
subjects: 18
sleeper: { profile: apnea }
sensors: [piezo, imu]
