name: clock-jumps
description: The clock restarts near zero, jumps forward and jumps back. The vitals must go on.
subjects: 8
duration: 2h
sensors: [piezo, imu, capacitance]
faults:
  - { type: clock-restart, start: 5m }
  - { type: clock-jump, start: 20m, by: 2m }
  - { type: clock-jump, start: 22m, by: -2m }
detectors: [bed]
gates:
  - { metric: heart_rate.mae, max: 5, on: pooled, min_coverage: 0.6 }
  - { metric: breathing_rate.mae, max: 2, on: pooled, min_coverage: 0.6 }
