tags: [wrist]
subjects: 10
start: 2026-03-02T12:00:00+01:00
duration: 3d
detectors: [wrist]
gates:
  - { metric: sleep_wake.kappa, min: 0.6, on: pooled }
