name: noise
description: White and pink noise on the piezo.
include: hour.fragment.yaml
seed: 111
tags: [fault]
faults:
  - { type: noise, sensor: piezo, sd: 0.3 }
  - { type: pink-noise, sensor: piezo, sd: 0.1 }
