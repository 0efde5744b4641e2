name: more-hearts-healthy-adult
description: Simulated beats.
seed: 9501
subjects: 150
duration: 8h
sleeper: { profile: healthy-adult }
sensors: [beats]
