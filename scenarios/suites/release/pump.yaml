name: pump
description: A pump under the sleeper, and an appliance now and then.
include: hour.fragment.yaml
seed: 116
tags: [fault]
faults:
  - { type: pump, side: left, amplitude: 1 }
  - { type: household-vibration, amplitude: 0.3, start: 20m, duration: 5m }
