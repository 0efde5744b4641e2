name: stress-slow-converter
description: A piezo at 50 Hz, clipped hard.
include: bed.fragment.yaml
seed: 134
bed: { piezo_rate_hz: 50 }
faults:
  - { type: clipping, sensor: piezo, limit: 3 }
