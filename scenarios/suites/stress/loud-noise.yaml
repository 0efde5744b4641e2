name: stress-loud-noise
description: Noise twice the height of a heartbeat.
include: bed.fragment.yaml
seed: 131
faults:
  - { type: noise, sensor: piezo, sd: 2 }
