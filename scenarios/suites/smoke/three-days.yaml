name: three-days
description: Noon to noon over a change of the clocks. Each night must be found, and the days left alone.
subjects: 10
start: 2026-03-27T12:00:00+01:00
time_zone: Europe/Amsterdam
duration: 3d
detectors: [van-hees, hdcza]
gates:
  - { detector: van-hees, metric: sleep_wake.kappa, min: 0.5, on: lower-bound }
  - { detector: hdcza, metric: sleep_wake.kappa, min: 0.6, on: worst }
  - { detector: hdcza, metric: events.ap, min: 0.12 }
