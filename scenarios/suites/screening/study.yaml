name: study
description: 200 people from an AHI of 0 to 60, for one night each on an ordinary oximeter.
include: oximeter.fragment.yaml
seed: 223
subjects: 200
duration: 7h
sleeper: { profile: apnea, ahi_range: [0, 60] }
screening: { prevalence: [0.5, 0.25, 0.1] }
gates:
  - { metric: screening_15.sensitivity, min: 0.6, on: lower-bound }
  - { metric: screening_15.specificity, min: 0.75, on: lower-bound }
  - { metric: screening_15.auc, min: 0.85, on: lower-bound }
  - { metric: screening_30.auc, min: 0.8, on: lower-bound }
  - { metric: severity.kappa, min: 0.42, on: lower-bound }
  - { metric: index.icc, min: 0.65, on: lower-bound }
  - { metric: odi3.icc, min: 0.95, on: lower-bound }
