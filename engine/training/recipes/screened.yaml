name: screened
description: Simulated beats of people with anything from no apnea to severe apnea.
seed: 9509
subjects: 70
duration: 7h
sleeper: { profile: apnea, ahi: 18, ahi_spread: 1.2 }
sensors: [beats]
