# Whole nights, with sensors of every quality.
include: bed.fragment.yaml
tags: [profile]
subjects: 6
gates:
  - { metric: heart_rate.mae, max: 2, on: pooled, min_coverage: 0.4 }
  - { metric: breathing_rate.mae, max: 1, on: pooled, min_coverage: 0.5 }
  - { metric: posture.accuracy, min: 0.9, on: pooled }
  - { metric: movement.f1, min: 0.8, on: pooled }
  - { metric: apnea.specificity, min: 0.85, on: pooled }
  - { metric: sleep_wake.kappa, min: 0.6, on: pooled }
  - { metric: stages.kappa, min: 0.45, on: pooled }
