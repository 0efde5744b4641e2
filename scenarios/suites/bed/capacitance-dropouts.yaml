name: capacitance-dropouts
description: The pads drop out for under a second, about once a minute. There is one true exit, and the night ends with another.
subjects: 8
duration: 90m
sensors: [piezo, imu, capacitance]
sleeper: { bed_exits_per_night: 0 }
script:
  - { at: 30m, event: bed-exit, duration: 4m }
faults:
  - { type: dropout, sensor: capacitance, value: 0, events_per_hour: 60, duration: 0.8s }
  - { type: empty-bed, start: 70m }
detectors: [bed]
gates:
  - { metric: bed_exit.f1, min: 1, on: worst }
  - { metric: empty_bed.vitals, max: 0, on: worst }
  - { metric: empty_bed.sleep, max: 0, on: worst }
