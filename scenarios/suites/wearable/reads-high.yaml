name: reads-high
description: An oximeter that reads high makes every fall shallower, and plain apnea must still be found.
include: oximeter.fragment.yaml
seed: 213
tags: [fault]
subjects: 8
duration: 4h
sleeper: { profile: apnea, ahi: 35, desaturation: 1.1, spo2_baseline: 95.5 }
faults: [{ type: reads-high }]
gates:
  - { metric: screening_5.sensitivity, min: 0.85 }
  - { metric: apnea.minute_sensitivity, min: 0.6, on: pooled }
