name: wrist-apnea
description: Simulated people with apnea.
seed: 9505
subjects: 10
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: apnea }
