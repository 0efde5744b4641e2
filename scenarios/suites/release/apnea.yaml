name: apnea
description: Nights of people with sleep apnea.
include: night.fragment.yaml
seed: 106
sleeper: { profile: apnea }
gates:
  - { metric: apnea.sensitivity, min: 0.7, on: pooled }
  - { metric: snoring.f1, min: 0.75, on: pooled }
  - { metric: apnea.confident_sensitivity, min: 0.12, on: pooled }
  - { metric: apnea.false_per_hour, max: 4.5, on: pooled }
  - { metric: sdnn.mae, max: 12, on: pooled, each: hour, min_coverage: 0.15 }
