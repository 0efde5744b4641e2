name: clocks-change-in-bed
description: The bed's own UTC offset changes in the middle of the hour.
include: hour.fragment.yaml
seed: 129
tags: [daylight-saving]
faults:
  - { type: daylight-saving, start: 30m }
