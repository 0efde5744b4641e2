name: apnea
description: Nights of people with sleep apnea.
include: night.fragment.yaml
seed: 106
sleeper: { profile: apnea }
gates:
  - { metric: apnea.sensitivity, min: 0.7, on: pooled }
  - { metric: snoring.f1, min: 0.75, on: pooled }
