name: hil-reboots
description: The board hangs after its first jump, reboots later, and hangs once more.
subjects: 2
duration: 30m
sleeper: { schedule: in-bed, bed_exits_per_night: 0 }
bed: { quality: 0.7 }
sensors: [piezo, imu, capacitance, temperature]
via: serial
link:
  faults:
    - { type: silent-after-jump }
    - { type: reboot, start: 10m }
    - { type: reboot, start: 20m }
    - { type: silent-after-jump, start: 19m }
detectors: [bed]
gates:
  - { metric: heart_rate.mae, max: 2, on: worst }
  - { metric: breathing_rate.mae, max: 2, on: worst }
