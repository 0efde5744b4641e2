name: more-beds-first-insomnia
description: Simulated beds of edition 1, which stored baselines still play.
edition: 1
seed: 9424
subjects: 14
sleeper: { profile: insomnia }
sensors: [piezo, imu]
