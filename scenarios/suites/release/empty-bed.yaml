name: empty-bed
description: Nobody is in bed, and a pump and an appliance shake it.
include: empty.fragment.yaml
seed: 120
tags: [fault]
faults:
  - { type: empty-bed }
  - { type: pump, side: left, amplitude: 2 }
  - { type: household-vibration, start: 10m, duration: 10m }
