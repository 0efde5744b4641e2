name: heart-child
description: Simulated beats.
seed: 9202
subjects: 10
sleeper: { profile: child }
sensors: [beats]
