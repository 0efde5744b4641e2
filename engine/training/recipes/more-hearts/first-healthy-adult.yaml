name: more-hearts-first-healthy-adult
description: Simulated beats of another kind of heart, so that no model leans on one.
edition: 1
seed: 9511
subjects: 70
duration: 7h
sleeper: { profile: healthy-adult }
sensors: [beats]
