name: hil-stalls-and-bursts
description: The board freezes, the adapter holds bytes back, and the board's clock runs fast.
subjects: 2
duration: 30m
sleeper: { schedule: in-bed, bed_exits_per_night: 0 }
bed: { quality: 0.7 }
sensors: [piezo, imu, capacitance, temperature]
via: serial
link:
  faults:
    - { type: stall, events_per_hour: 12, duration: 2s }
    - { type: stall, start: 20m, duration: 12s }
    - { type: burst, events_per_hour: 60, duration: 3s }
    - { type: clock-drift, ppm: 200 }
detectors: [bed]
gates:
  - { metric: heart_rate.mae, max: 2, on: worst }
  - { metric: breathing_rate.mae, max: 2, on: worst }
