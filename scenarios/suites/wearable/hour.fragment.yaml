# An hour of pulse. A detector may abstain while a fault lasts, but must not be wrong.
include: pulse.fragment.yaml
subjects: 4
duration: 1h
sleeper: { schedule: in-bed, bed_exits_per_night: 0 }
gates:
  - { metric: heart_rate.mae, max: 1, on: pooled, min_coverage: 0.6 }
  - { metric: heart_rate.max_error, max: 20, on: worst, min_coverage: 0.4 }
