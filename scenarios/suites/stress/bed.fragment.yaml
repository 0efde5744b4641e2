# Here a detector may abstain as much as it likes, but what it does say must be right.
tags: [bed]
subjects: 6
duration: 2h
sleeper: { schedule: in-bed }
sensors: [piezo, imu]
detectors: [bed]
gates:
  - { metric: heart_rate.mae, max: 5, on: pooled, min_coverage: 0.05 }
  - { metric: breathing_rate.mae, max: 2, on: pooled, min_coverage: 0.05 }
