name: hil-clean-link
description: An hour over a link with no faults.
subjects: 2
duration: 1h
sleeper: { schedule: in-bed, bed_exits_per_night: 0 }
bed: { quality: 0.7 }
sensors: [piezo, imu, capacitance, temperature]
via: serial
detectors: [bed]
gates:
  - { metric: heart_rate.mae, max: 2, on: worst }
  - { metric: breathing_rate.mae, max: 2, on: worst }
  - { metric: posture.accuracy, min: 0.9, on: worst }
