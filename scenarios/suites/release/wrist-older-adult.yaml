name: wrist-older-adult
description: Two days of older adults, with a watch.
include: days.fragment.yaml
seed: 124
tags: [profile]
sleeper: { profile: older-adult }
gates:
  # They lie still and awake for long at both ends of the night, which a wrist cannot see.
  - { metric: events.ap, min: 0.2, on: pooled }
