name: mains
description: Hum at 60 Hz, five times the height of a heartbeat.
include: hour.fragment.yaml
seed: 112
tags: [fault]
faults:
  - { type: mains, sensor: piezo, amplitude: 5, frequency_hz: 60 }
