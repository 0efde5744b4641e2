name: bad-clock
description: A clock that is a little wrong in every way.
include: hour.fragment.yaml
seed: 118
tags: [fault]
faults:
  - { type: clock-offset, by: 1s }
  - { type: clock-drift, ppm: 100 }
  - { type: wrong-rate, ratio: 1.0002 }
  - { type: clock-jump, start: 30m, by: 1s }
  - { type: clock-restart, start: 45m }
