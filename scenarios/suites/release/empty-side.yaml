name: empty-side
description: This side is empty, and a sleeper lies on the other.
include: empty.fragment.yaml
seed: 121
tags: [two-sleepers]
partner: { schedule: in-bed }
faults:
  - { type: empty-bed, side: left }
