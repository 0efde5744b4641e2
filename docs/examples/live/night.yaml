name: firmware
description: Ten minutes in bed, for the example firmware.
duration: 10m
sleeper: { schedule: in-bed, bed_exits_per_night: 0 }
bed: { quality: 0.7 }
sensors: [piezo]
detectors: [bed]
gates:
  - { metric: heart_rate.mae, max: 3 }
