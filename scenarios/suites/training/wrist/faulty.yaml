name: wrist-faulty
description: Simulated children with a sensor that is ill calibrated and drops out.
seed: 9512
subjects: 15
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: child }
faults:
  - { type: calibration, gain: 0.02, offset_g: 0.02 }
  - { type: dropout, sensor: wrist, duration: 10m, events_per_hour: 0.1 }
