name: heart-insomnia
description: Simulated beats.
seed: 9204
subjects: 10
sleeper: { profile: insomnia }
sensors: [beats]
