name: more-hearts-insomnia
description: Simulated beats.
seed: 9504
subjects: 80
duration: 7h
sleeper: { profile: insomnia, age_years: 50 }
sensors: [beats]
