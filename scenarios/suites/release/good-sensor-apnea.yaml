name: good-sensor-apnea
description: Whole nights of snorers with moderate apnea on a good sensor.
include: good-sensor.fragment.yaml
seed: 139
sleeper: { profile: apnea, ahi: 20, snoring: 0.5 }
gates:
  - { metric: apnea.sensitivity, min: 0.8, on: pooled }
  - { metric: apnea.sensitivity, min: 0.55, on: worst }
  - { metric: apnea.sensitivity, min: 0.6, on: pooled, each: hour }
  - { metric: apnea.sensitivity, min: 0.55, on: pooled, where: { stage: rem } }
  # Many people's hearts hardly surge after a pause, so only about a third of the pauses show both signs of an arousal.
  - { metric: apnea.confident_sensitivity, min: 0.21, on: pooled }
  - { metric: apnea.onset_error, max: 5, on: pooled }
  - { metric: apnea.duration_error, max: 5, on: pooled }
  - { metric: apnea.duration_error, max: 7, on: worst, min_coverage: 0.55 }
  - { metric: apnea.minute_sensitivity, min: 0.8, on: pooled }
  - { metric: apnea.minute_sensitivity, min: 0.55, on: worst }
  - { metric: apnea.minute_sensitivity, min: 0.6, on: pooled, each: hour }
  - { metric: snoring.recall, min: 0.8, on: pooled }
  - { metric: snoring.recall, min: 0.4, on: worst }
  - { metric: snoring.recall, min: 0.5, on: pooled, each: hour }
  - { metric: snoring.false_per_hour, max: 5, on: worst }
