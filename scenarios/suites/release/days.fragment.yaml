tags: [wrist]
subjects: 10
start: 2026-03-02T12:00:00+01:00
duration: 2d
detectors: [wrist]
gates:
  - { metric: sleep_wake.kappa, min: 0.75, on: pooled }
  - { metric: sleep_wake.specificity, min: 0.85, on: pooled }
  - { metric: sleep_wake.kappa, min: 0.4, on: worst, min_coverage: 0.6 }
  - { metric: sleep_wake.recall, min: 0.875, on: pooled }
  - { metric: sleep_onset.bias, min: -22, max: 22, on: pooled }
