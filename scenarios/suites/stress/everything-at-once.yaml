name: stress-everything-at-once
description: A partner, a pet, two pumps, hum and a loose contact.
include: bed.fragment.yaml
seed: 132
partner: { profile: apnea }
faults:
  - { type: pet }
  - { type: pump, side: left, amplitude: 3 }
  - { type: pump, side: right, rpm: 2100 }
  - { type: mains, sensor: piezo, amplitude: 10 }
  - { type: dropout, sensor: piezo, events_per_hour: 30, duration: 10s }
