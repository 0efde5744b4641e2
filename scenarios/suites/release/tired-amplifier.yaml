name: tired-amplifier
description: An offset, a falling gain, clipping and a coarse converter.
include: hour.fragment.yaml
seed: 113
tags: [fault]
faults:
  - { type: offset, sensor: piezo, value: 2 }
  - { type: gain-drift, sensor: piezo, per_hour: -0.3 }
  - { type: clipping, sensor: piezo, limit: 15 }
  - { type: quantization, sensor: piezo, step: 0.05 }
