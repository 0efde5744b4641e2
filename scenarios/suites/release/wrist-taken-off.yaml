name: wrist-taken-off
description: The watch spends an afternoon on a table, and writes zeros when idle.
include: wrist.fragment.yaml
seed: 126
tags: [fault]
faults:
  - { type: off-wrist, start: 1h, duration: 4h }
  - { type: idle-zeros, start: 27h, duration: 2h }
