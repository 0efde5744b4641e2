name: more-hearts-beta-blocker
description: Simulated beats.
seed: 9507
subjects: 40
duration: 7h
sleeper: { profile: older-adult, beta_blocker: true, ahi_spread: 1.2, ectopics_per_hour: 120 }
sensors: [beats]
