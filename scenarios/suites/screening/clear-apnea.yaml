name: clear-apnea
description: People with plain apnea, on a fine oximeter.
seed: 221
# People who desaturate plainly, on a fine oximeter. The sensor excuses nothing, so every table is held to the errors that matter.
include: oximeter.fragment.yaml
subjects: 12
sleeper: { profile: apnea, ahi: 25, desaturation: 1.1, spo2_baseline: 95.5, bed_exits_per_night: 0 }
wearable: { resolution: 0.1, update: 1s, dropout_share: 0 }
gates:
  - { metric: desaturation.f1, min: 0.9, on: pooled }
  - { metric: desaturation.recall, min: 0.85, on: worst }
  - { metric: desaturation.recall, min: 0.85, on: pooled, each: hour }
  - { metric: apnea.minute_sensitivity, min: 0.68, on: pooled, min_coverage: 0.9 }
  - { metric: apnea.minute_sensitivity, min: 0.45, on: worst }
  - { metric: apnea.minute_sensitivity, min: 0.5, on: pooled, each: hour }
  - { metric: apnea.specificity, min: 0.72, on: pooled }
  - { metric: index.bias, min: -5.5, max: 5.5, on: pooled }
  - { metric: odi3.mae, max: 2, on: pooled }
  - { metric: odi3.mae, max: 5, on: worst }
  - { metric: odi4.mae, max: 2, on: pooled }
  - { metric: odi4.mae, max: 5, on: worst }
  - { metric: t90.mae, max: 1.3, on: pooled }
  - { metric: hypoxic_burden.mae, max: 12, on: pooled }
