# With nothing to find, a false event stands out.
include: oximeter.fragment.yaml
subjects: 12
sleeper: { ahi: 0, desaturation: 0.6, bed_exits_per_night: 0 }
wearable: { resolution: 0.1, update: 1s, dropout_share: 0 }
gates:
  - { metric: desaturation.false_per_hour, max: 2, on: pooled }
  - { metric: desaturation.false_per_hour, max: 5, on: worst }
  - { metric: apnea.specificity, min: 0.96, on: pooled, min_coverage: 0.9 }
  - { metric: apnea.specificity, min: 0.89, on: worst }
  - { metric: index.mae, max: 2, on: pooled }
  - { metric: index.mae, max: 5, on: worst }
