name: more-hearts-older-adult
description: Simulated beats.
seed: 9503
subjects: 120
duration: 7h
sleeper: { profile: older-adult, ahi_spread: 1 }
sensors: [beats]
