name: loose-contact
description: Spikes, lost samples, dropouts and a value that sticks.
include: hour.fragment.yaml
seed: 114
tags: [fault]
faults:
  - { type: spikes, sensor: piezo, amplitude: 20 }
  - { type: lost-samples, sensor: piezo, share: 0.01 }
  - { type: dropout, sensor: piezo, events_per_hour: 6, duration: 5s }
  - { type: stuck, sensor: piezo, start: 20m, duration: 1m }
