name: strict-rule
description: Three nights each of people with little apnea, against a reference that keeps only hypopneas with a fall of 4%.
include: oximeter.fragment.yaml
seed: 224
subjects: 20
nights: 3
duration: 7h
sleeper: { profile: apnea, ahi_range: [0, 30] }
hypopnea_rule: 4
gates:
  - { metric: index.mae, max: 6 }
  - { metric: odi4.icc, min: 0.9 }
