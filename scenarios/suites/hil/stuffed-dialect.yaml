name: hil-stuffed-dialect
description: A board that escapes its frames and numbers its packets, and loses a few.
subjects: 2
duration: 30m
sleeper: { schedule: in-bed, bed_exits_per_night: 0 }
bed: { quality: 0.7 }
sensors: [piezo, imu, capacitance, temperature]
via: serial
link:
  dialect: stuffed
  counter: packets
  faults:
    - { type: lost-frames, share: 0.002 }
detectors: [bed]
gates:
  - { metric: heart_rate.mae, max: 2, on: worst }
  - { metric: breathing_rate.mae, max: 2, on: worst }
