# Whole nights on a good sensor. The sensor excuses nothing here, so every table is held to the sizes of error that matter.
include: bed.fragment.yaml
tags: [good-sensor]
subjects: 8
bed: { quality: 0.75 }
script: [{ at: 3h, event: bed-exit, duration: 10m }]
gates:
  # vitals.csv
  - { metric: heart_rate.mae, max: 0.6, on: pooled, min_coverage: 0.9 }
  - { metric: heart_rate.mae, max: 1.8, on: worst, min_coverage: 0.4 }
  - { metric: heart_rate.mae, max: 0.8, on: pooled, each: hour, min_coverage: 0.75 }
  - { metric: heart_rate.mae, max: 1, on: pooled, each: stage }
  - { metric: heart_rate.mae, max: 1.2, on: pooled, each: posture, min_coverage: 0.5 }
  - { metric: heart_rate.mae, max: 0.6, on: pooled, where: { after_movement: 2m } }
  - { metric: heart_rate.p99_error, max: 6, on: pooled }
  - { metric: heart_rate.max_error, max: 75, on: worst, min_coverage: 0.4 }
  - { metric: heart_rate.gross_per_hour, max: 0.2, on: pooled }
  - { metric: heart_rate.longest_outage, max: 60, on: worst }
  - { metric: breathing_rate.mae, max: 0.45, on: pooled, min_coverage: 0.55 }
  - { metric: breathing_rate.mae, max: 1.3, on: worst, min_coverage: 0.15 }
  - { metric: breathing_rate.mae, max: 0.8, on: pooled, each: hour, min_coverage: 0.4 }
  - { metric: breathing_rate.mae, max: 1.4, on: pooled, each: stage, min_coverage: 0.2 }
  - { metric: breathing_rate.mae, max: 1.2, on: pooled, each: posture, min_coverage: 0.25 }
  - { metric: breathing_rate.gross_per_hour, max: 0.7, on: pooled, min_coverage: 0.55 }
  - { metric: sdnn.mae, max: 4, on: pooled, min_coverage: 0.8 }
  - { metric: sdnn.mae, max: 11, on: worst, min_coverage: 0.2 }
  - { metric: sdnn.mae, max: 7, on: pooled, each: hour, min_coverage: 0.6 }
  - { metric: sdnn.mae, max: 7, on: pooled, each: stage, min_coverage: 0.6 }
  - { metric: empty_bed.vitals, max: 0.06, on: pooled }
  # beats.csv
  - { metric: beats.f1, min: 0.82, on: pooled }
  - { metric: beats.interval_error, max: 1.4, on: pooled, min_coverage: 0.8 }
  - { metric: beats.interval_error, max: 2.5, on: worst, min_coverage: 0.4 }
  - { metric: beats.interval_error, max: 1.7, on: pooled, each: hour }
  - { metric: beats.interval_error, max: 1.8, on: pooled, each: stage, min_coverage: 0.6 }
  # postures.csv. People lie between the postures here, so scripted-night has the tight limits.
  - { metric: posture.accuracy, min: 0.9, on: pooled, min_coverage: 0.85 }
  - { metric: posture.accuracy, min: 0.55, on: worst, min_coverage: 0 }
  - { metric: posture.accuracy, min: 0.7, on: pooled, each: hour, min_coverage: 0 }
  - { metric: posture.accuracy, min: 0.7, on: pooled, each: stage, min_coverage: 0 }
  - { metric: posture.accuracy, min: 0.6, on: pooled, each: posture, min_coverage: 0 }
  - { metric: empty_bed.posture, max: 0.25, on: pooled }
  # epochs.csv
  - { metric: sleep_wake.kappa, min: 0.73, on: pooled, min_coverage: 0.9 }
  - { metric: sleep_wake.kappa, min: 0.5, on: worst }
  - { metric: sleep_wake.specificity, min: 0.72, on: pooled }
  - { metric: sleep_wake.specificity, min: 0.4, on: pooled, where: { hours: [6, 8] } }
  - { metric: sleep_wake.accuracy, min: 0.8, on: pooled, each: hour }
  - { metric: stages.kappa, min: 0.62, on: pooled }
  - { metric: stages.accuracy, min: 0.25, on: pooled, each: stage }
  - { metric: stages.accuracy, min: 0.65, on: pooled, where: { hours: [6, 8] } }
  - { metric: tst.mae, max: 70, on: worst }
  - { metric: awakenings.bias, min: -11, max: 3, on: pooled }
  - { metric: sleep_onset.mae, max: 25, on: pooled }
  - { metric: final_waking.bias, min: -20, max: 20, on: pooled }
  - { metric: empty_bed.sleep, max: 0.15, on: pooled }
  # events.csv and apnea-minutes.csv
  - { metric: apnea.false_per_hour, max: 5.5, on: pooled }
  - { metric: apnea.specificity, min: 0.89, on: pooled, min_coverage: 0.9 }
  - { metric: apnea.coverage, min: 0.7, on: worst }
  - { metric: apnea.coverage, min: 0.7, on: pooled, each: hour }
  - { metric: empty_bed.events, max: 0.03, on: pooled }
  - { metric: micro_movement.recall, min: 0.8, on: worst }
  - { metric: micro_movement.recall, min: 0.7, on: pooled, each: hour }
  - { metric: postural_shift.recall, min: 0.7, on: worst }
  - { metric: movement.false_per_hour, max: 1, on: worst }
  - { metric: bed_exit.recall, min: 0.7, on: pooled }
  - { metric: bed_exit.false_per_hour, max: 0.06, on: pooled }
  - { metric: bed_exit.false_per_hour, max: 0.2, on: worst }
