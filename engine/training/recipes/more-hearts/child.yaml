name: more-hearts-child
description: Simulated beats.
seed: 9502
subjects: 50
duration: 8h
sleeper: { profile: child }
sensors: [beats]
