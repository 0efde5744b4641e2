name: more-wrists-noisy
description: Simulated people with a noisy sensor.
seed: 9707
subjects: 30
start: 2026-03-02T14:00
duration: 4d
faults:
  - { type: noise, sensor: wrist, sd: 0.01 }
