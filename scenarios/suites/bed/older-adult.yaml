name: older-adult
description: Milestones 1 to 3 for older adults, at the default signal quality.
seed: 3
subjects: 20
duration: 4h
sleeper: { profile: older-adult }
sensors: [piezo, imu]
detectors: [bed]
gates:
  - { metric: heart_rate.mae, max: 5, on: pooled }
  - { metric: heart_rate.limit, max: 5, on: pooled }
  - { metric: sdnn.mae, max: 15, on: pooled }
  - { metric: sdnn.limit, max: 15, on: pooled }
  - { metric: breathing_rate.mae, max: 2, on: pooled }
  - { metric: breathing_rate.limit, max: 2, on: pooled }
  - { metric: posture.f1, min: 0.9, on: pooled }
  - { metric: movement.f1, min: 0.8, on: pooled }
  - { metric: snoring.f1, min: 0.85, on: pooled }
  - { metric: apnea.sensitivity, min: 0.8, on: pooled }
  - { metric: apnea.specificity, min: 0.85, on: pooled }
