name: wrist-noisy
description: Simulated people with a noisy, offset sensor.
seed: 9510
subjects: 15
start: 2026-03-02T14:00
duration: 4d
faults:
  - { type: noise, sensor: wrist, sd: 0.01 }
  - { type: offset, sensor: wrist, value: 0.01 }
