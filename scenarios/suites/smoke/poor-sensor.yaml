name: poor-sensor
description: Traffic, a noisy and badly calibrated sensor, and an afternoon off the wrist must not hide the night.
subjects: 10
start: 2026-03-02T12:00:00+01:00
duration: 1d
environment:
  sound: { events_per_hour: 4 }
faults:
  - { type: noise, sensor: wrist, sd: 0.005 }
  - { type: offset, sensor: wrist, value: 0.01 }
  - { type: off-wrist, start: 1h, duration: 4h, sd: 0.015 }
detectors: [van-hees, cole-kripke-compact]
gates:
  - { detector: van-hees, metric: sleep_wake.kappa, min: 0.5, on: lower-bound }
  - { detector: van-hees, metric: sleep_wake.precision, min: 0.65 }
