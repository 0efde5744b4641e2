name: cold-finger
description: Poor perfusion for a quarter of an hour, and then a lamp.
include: hour.fragment.yaml
seed: 206
tags: [fault]
faults:
  - { type: poor-perfusion, start: 10m, duration: 15m }
  - { type: ambient-light, start: 35m, duration: 15m }
