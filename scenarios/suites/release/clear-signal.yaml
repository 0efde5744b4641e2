name: clear-signal
description: With nothing wrong, nearly every row must have its vitals.
include: hour.fragment.yaml
seed: 107
gates:
  - { metric: heart_rate.coverage, min: 0.9, on: pooled }
  - { metric: heart_rate.limit, max: 3, on: pooled }
  - { metric: sdnn.mae, max: 8, on: pooled }
  - { metric: beats.f1, min: 0.85, on: pooled }
