name: hil-snorer
description: Heavy snorers who sleep on their backs. The base must rise, and the snoring must fall.
subjects: 6
duration: 3h
sleeper: { schedule: in-bed, snoring: 0.9, posture: supine, turns_per_hour: 0.5 }
sensors: [piezo, imu]
via: serial
mitigation: { api: bedframe }
detectors: [bed]
gates:
  - { metric: mitigation.snores_left, max: 0.8, on: pooled }
  - { metric: mitigation.false_moves, max: 0, on: worst }
