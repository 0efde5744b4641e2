name: more-hearts-first-apnea
description: Simulated beats of another kind of heart, so that no model leans on one.
edition: 1
seed: 9513
subjects: 50
duration: 7h
sleeper: { profile: apnea }
sensors: [beats]
