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
  # A poor sensor may lose most of one person's night, so these ask little coverage. What is given must still be right.
  - { metric: heart_rate.mae, max: 3.5, on: worst, min_coverage: 0 }
  - { metric: heart_rate.mae, max: 2, on: pooled, each: hour, min_coverage: 0.25 }
  - { metric: heart_rate.mae, max: 2, on: pooled, each: stage, min_coverage: 0.15 }
  - { metric: heart_rate.gross_per_hour, max: 0.4, on: pooled, min_coverage: 0.4 }
  - { metric: breathing_rate.mae, max: 1.6, on: worst, min_coverage: 0 }
  - { metric: breathing_rate.mae, max: 1.5, on: pooled, each: hour, min_coverage: 0.2 }
  # A few long rests between two postures can be a third of a night, and a detector may abstain on them. Two thirds wrong must fail.
  - { metric: posture.accuracy, min: 0.55, on: worst, min_coverage: 0 }
  - { metric: snoring.false_per_hour, max: 20, on: worst }
  - { metric: movement.false_per_hour, max: 1.5, on: worst }
