name: hour-of-noise
description: An hour of noise drowns the sleeper. Abstaining through it is right; the signal on either side must still be read.
subjects: 8
duration: 2h
sensors: [piezo]
faults:
  - { type: noise, sensor: piezo, sd: 50, start: 30m, duration: 1h }
detectors: [bed]
gates:
  - { metric: heart_rate.limit, max: 5, on: pooled, min_coverage: 0.3 }
  - { metric: breathing_rate.limit, max: 2, on: pooled, min_coverage: 0.3 }
