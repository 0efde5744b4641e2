name: stress-wrist-rarely-worn
description: A watch that is often off, on people with insomnia.
include: wrist.fragment.yaml
seed: 137
sleeper: { profile: insomnia, off_wrist_per_day: 3 }
faults:
  - { type: dropout, sensor: wrist, events_per_hour: 1, duration: 5m }
