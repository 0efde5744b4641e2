name: hil-noisy-cable
description: Flipped bits, garbage, and lost, cut and repeated frames all night.
subjects: 2
duration: 30m
sleeper: { schedule: in-bed, bed_exits_per_night: 0 }
bed: { quality: 0.7 }
sensors: [piezo, imu, capacitance, temperature]
via: serial
link:
  faults:
    - { type: flipped-bits, share: 0.002 }
    - { type: garbage, share: 0.01 }
    - { type: lost-frames, share: 0.001 }
    - { type: cut-frames, share: 0.001 }
    - { type: repeated-frames, share: 0.01 }
detectors: [bed]
gates:
  - { metric: heart_rate.mae, max: 2, on: worst }
  - { metric: breathing_rate.mae, max: 2, on: worst }
