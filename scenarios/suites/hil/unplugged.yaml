name: hil-unplugged
description: The cable is out for two minutes in the middle of the night.
subjects: 2
duration: 1h
sleeper: { schedule: in-bed, bed_exits_per_night: 0 }
bed: { quality: 0.7 }
sensors: [piezo, imu, capacitance, temperature]
via: serial
link:
  faults:
    - { type: unplug, start: 25m, duration: 2m }
detectors: [bed]
gates:
  - { metric: heart_rate.mae, max: 2, on: worst }
  - { metric: breathing_rate.mae, max: 2, on: worst }
