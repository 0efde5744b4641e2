name: stress-wrist-noise
description: A very noisy watch on shift workers.
include: wrist.fragment.yaml
seed: 136
sleeper: { profile: shift-worker }
faults:
  - { type: noise, sensor: wrist, sd: 0.03 }
