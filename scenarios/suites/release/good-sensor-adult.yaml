name: good-sensor-adult
description: Whole nights of healthy adults on a good sensor, where every table must be right for everyone.
include: good-sensor.fragment.yaml
seed: 138
sleeper: { profile: healthy-adult }
gates:
  # Five false apnea minutes an hour would bring even a flawless detector under this.
  - { metric: apnea.specificity, min: 0.92, on: pooled, min_coverage: 0.9 }
