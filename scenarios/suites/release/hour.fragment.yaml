# An hour on a good sensor, so that what goes wrong is the fault's doing.
include: bed.fragment.yaml
subjects: 4
duration: 1h
sleeper: { schedule: in-bed, bed_exits_per_night: 0 }
bed: { quality: 0.75 }
gates:
  - { metric: heart_rate.mae, max: 1.5, on: pooled }
  - { metric: breathing_rate.mae, max: 1, on: pooled, min_coverage: 0.6 }
  - { metric: heart_rate.mae, max: 4.5, on: worst, min_coverage: 0.5 }
