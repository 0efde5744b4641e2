name: more-hearts-severe-apnea
description: Simulated beats.
seed: 9506
subjects: 140
duration: 5h
sleeper: { profile: apnea, ahi: 55, ahi_spread: 0.4, fragmentation: 2.5, sleep_model: { returns_per_hour: 50 } }
sensors: [beats]
