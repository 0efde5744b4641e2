name: empty-bed-pet
description: A pet has the bed to itself.
include: empty.fragment.yaml
seed: 143
tags: [fault]
faults:
  - { type: empty-bed }
  - { type: pet }
