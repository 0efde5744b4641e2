name: flat-line
description: The signal lies flat at -1.5 until the sleeper arrives. The flat part must have no beats.
subjects: 8
duration: 30m
sensors: [piezo]
faults:
  - { type: empty-bed, duration: 2m }
  - { type: dropout, sensor: piezo, value: -1.5, duration: 2m }
detectors: [bed]
gates:
  - { metric: empty_bed.vitals, max: 0, on: worst }
  - { metric: heart_rate.mae, max: 5, on: pooled, min_coverage: 0.5 }
