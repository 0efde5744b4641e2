name: more-hearts-apnea
description: Simulated beats.
seed: 9505
subjects: 260
duration: 7h
sleeper: { profile: apnea, ahi_spread: 0.8 }
sensors: [beats]
