name: heart-apnea
description: Simulated beats.
seed: 9205
subjects: 10
sleeper: { profile: apnea }
sensors: [beats]
