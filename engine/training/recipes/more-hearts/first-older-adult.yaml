name: more-hearts-first-older-adult
description: Simulated beats of another kind of heart, so that no model leans on one.
edition: 1
seed: 9512
subjects: 50
duration: 7h
sleeper: { profile: older-adult }
sensors: [beats]
