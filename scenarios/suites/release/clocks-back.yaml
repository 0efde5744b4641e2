name: clocks-back
description: The night on which the clocks go back.
include: wrist.fragment.yaml
seed: 128
tags: [daylight-saving]
start: 2026-10-24T12:00
time_zone: Europe/Amsterdam
