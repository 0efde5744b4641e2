name: pet
description: A pet on the bed, and cross-talk between the sides.
include: hour.fragment.yaml
seed: 117
tags: [fault]
faults:
  - { type: pet, amplitude: 0.2 }
  - { type: cross-talk, share: 0.1 }
