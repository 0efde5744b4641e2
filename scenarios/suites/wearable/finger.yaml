name: finger
description: Whole nights of pulse at the finger, where every row must be right for everyone.
include: pulse.fragment.yaml
seed: 201
subjects: 8
sleeper: { bed_exits_per_night: 0 }
gates:
  - { metric: heart_rate.mae, max: 0.3, on: pooled, min_coverage: 0.9 }
  - { metric: heart_rate.mae, max: 1, on: worst, min_coverage: 0.85 }
  - { metric: heart_rate.mae, max: 0.45, on: pooled, each: hour, min_coverage: 0.85 }
  - { metric: heart_rate.mae, max: 0.6, on: pooled, each: stage }
  - { metric: heart_rate.mae, max: 0.45, on: pooled, each: posture, min_coverage: 0.8 }
  - { metric: heart_rate.mae, max: 0.4, on: pooled, where: { after_movement: 2m } }
  - { metric: heart_rate.max_error, max: 20, on: worst }
  - { metric: heart_rate.longest_outage, max: 12, on: worst }
  - { metric: sdnn.mae, max: 4.5, on: pooled, min_coverage: 0.9 }
  - { metric: sdnn.mae, max: 12, on: worst, min_coverage: 0.7 }
  - { metric: sdnn.mae, max: 6, on: pooled, each: hour, min_coverage: 0.8 }
  - { metric: sdnn.mae, max: 6, on: pooled, each: stage }
  - { metric: beats.f1, min: 0.97, on: pooled }
  - { metric: beats.f1, min: 0.93, on: worst }
  - { metric: beats.f1, min: 0.93, on: pooled, each: hour }
  - { metric: beats.interval_error, max: 0.8, on: pooled, min_coverage: 0.9 }
  - { metric: beats.interval_error, max: 1.2, on: worst, min_coverage: 0.8 }
  - { metric: beats.interval_error, max: 1, on: pooled, each: hour }
  - { metric: beats.interval_error, max: 1.2, on: pooled, each: stage }
