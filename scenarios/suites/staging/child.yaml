name: staging-child
description: Milestone 4 for children, with beats alone for comparison.
seed: 45
subjects: 20
sleeper: { profile: child }
sensors: [piezo, imu, beats]
detectors: [bed, heart]
gates:
  - { detector: bed, metric: sleep_wake.accuracy, min: 0.9, on: pooled }
  - { detector: bed, metric: sleep_wake.kappa, min: 0.7, on: pooled }
  - { detector: bed, metric: stages.accuracy, min: 0.8, on: pooled }
  - { detector: bed, metric: stages.kappa, min: 0.65, on: pooled }
