name: hil-newer-firmware
description: Unknown opcodes and longer payloads must cost nothing.
subjects: 2
duration: 30m
sleeper: { schedule: in-bed, bed_exits_per_night: 0 }
bed: { quality: 0.7 }
sensors: [piezo, imu, capacitance, temperature]
via: serial
link:
  faults:
    - { type: unknown-opcodes, share: 0.02 }
    - { type: longer-payloads, share: 1 }
detectors: [bed]
gates:
  - { metric: heart_rate.mae, max: 2, on: worst }
  - { metric: breathing_rate.mae, max: 2, on: worst }
