name: wrist-poor-sensor
description: A noisy, badly calibrated watch.
include: wrist.fragment.yaml
seed: 125
tags: [fault]
faults:
  - { type: noise, sensor: wrist, sd: 0.004 }
  - { type: calibration }
