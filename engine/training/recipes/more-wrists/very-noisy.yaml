name: more-wrists-very-noisy
description: Simulated children with a very noisy sensor.
seed: 9708
subjects: 20
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: child }
faults:
  - { type: noise, sensor: wrist, sd: 0.03 }
