name: one-night
description: Eight hours in bed in a quiet room. Wake is scarce and still, which is hard for any wrist detector.
subjects: 16
detectors: [van-hees, cole-kripke, sadeh]
gates:
  - { detector: van-hees, metric: sleep_wake.accuracy, min: 0.75 }
  - { detector: van-hees, metric: sleep_wake.specificity, min: 0.55 }
  - { detector: van-hees, metric: sleep_wake.kappa, min: 0.15, on: lower-bound }
