name: clocks-forward
description: The night on which the clocks go forward.
include: wrist.fragment.yaml
seed: 127
tags: [daylight-saving]
start: 2026-03-28T12:00
time_zone: Europe/Amsterdam
