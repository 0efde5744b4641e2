name: heart-healthy-adult
description: Simulated beats.
seed: 9201
subjects: 10
sleeper: { profile: healthy-adult }
sensors: [beats]
