name: heart-shift-worker
description: Simulated beats.
seed: 9206
subjects: 10
sleeper: { profile: shift-worker }
sensors: [beats]
