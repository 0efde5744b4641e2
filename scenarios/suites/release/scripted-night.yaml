name: scripted-night
description: Everyone sleeps the same plain night, so that one person's wrong onset, stage or count stands out.
include: bed.fragment.yaml
seed: 141
tags: [good-sensor]
subjects: 6
edition: 2
# They lie square, and move when awake. A sensor then shows the truth, so a wrong answer is the detector's own fault.
sleeper:
  heart_rate_bpm: 60
  heart_variability: 1
  breathing_rate_bpm: 14
  ectopics_per_hour: 0
  ahi: 0
  bed_exits_per_night: 0
  sprawl: 0
  wake_stillness: 0
bed: { quality: 0.75 }
script:
  - { at: 0m, event: stage, stage: wake, duration: 20m }
  - { at: 20m, event: stage, stage: n2, duration: 15m }
  - { at: 35m, event: stage, stage: n3, duration: 45m }
  - { at: 80m, event: stage, stage: n2, duration: 20m }
  - { at: 100m, event: stage, stage: rem, duration: 15m }
  - { at: 115m, event: stage, stage: n2, duration: 30m }
  - { at: 145m, event: stage, stage: n3, duration: 35m }
  - { at: 180m, event: stage, stage: n2, duration: 20m }
  - { at: 200m, event: stage, stage: rem, duration: 25m }
  - { at: 225m, event: stage, stage: wake, duration: 5m }
  - { at: 230m, event: stage, stage: n2, duration: 60m }
  - { at: 290m, event: stage, stage: rem, duration: 30m }
  - { at: 320m, event: stage, stage: n2, duration: 55m }
  - { at: 375m, event: stage, stage: rem, duration: 35m }
  - { at: 410m, event: stage, stage: n2, duration: 40m }
  - { at: 450m, event: stage, stage: wake, duration: 30m }
  - { at: 232m, event: turn, posture: prone }
gates:
  - { metric: posture.accuracy, min: 0.97, on: pooled, min_coverage: 0.85 }
  - { metric: posture.accuracy, min: 0.9, on: worst }
  - { metric: posture.accuracy, min: 0.9, on: pooled, each: hour }
  - { metric: posture.accuracy, min: 0.9, on: pooled, each: stage }
  - { metric: posture.accuracy, min: 0.85, on: pooled, each: posture }
  - { metric: sleep_wake.specificity, min: 0.8, on: pooled }
  - { metric: sleep_wake.specificity, min: 0.5, on: worst }
  - { metric: sleep_wake.specificity, min: 0.6, on: pooled, where: { hours: [6, 8] } }
  - { metric: stages.kappa, min: 0.6, on: pooled }
  - { metric: sleep_wake.recall, min: 0.93, on: worst }
  - { metric: awakenings.mae, max: 10, on: worst }
  - { metric: sleep_onset.mae, max: 28, on: worst }
  - { metric: final_waking.bias, min: -25, max: 30, on: worst }
  - { metric: stages.rem_f1, min: 0.4, on: worst }
  - { metric: stages.deep_f1, min: 0.2, on: worst }
  - { metric: events.onset_error, max: 28, on: worst }
  - { metric: events.wakeup_median_bias, min: -25, max: 30, on: worst }
  - { metric: events.ap, min: 0.6, on: pooled }
  - { metric: events.coverage, min: 0.7, on: worst }
  - { metric: apnea.false_per_hour, max: 8.5, on: worst }
  - { metric: apnea.false_per_hour, max: 8.5, on: pooled, each: hour }
  - { metric: apnea.false_per_hour, max: 9.5, on: pooled, each: stage }
  - { metric: apnea.specificity, min: 0.83, on: worst }
  - { metric: stages.accuracy, min: 0.5, on: pooled, where: { stage: deep } }
  - { metric: stages.accuracy, min: 0.65, on: pooled, where: { stage: rem } }
