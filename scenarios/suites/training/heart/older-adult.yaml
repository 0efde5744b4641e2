name: heart-older-adult
description: Simulated beats.
seed: 9203
subjects: 10
sleeper: { profile: older-adult }
sensors: [beats]
