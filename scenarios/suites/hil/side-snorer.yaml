name: hil-side-snorer
description: Heavy snorers who stay on their side. The base must not move.
subjects: 3
duration: 1h
sleeper: { schedule: in-bed, snoring: 1, posture: left, turns_per_hour: 0, bed_exits_per_night: 0 }
script:
  - { at: 5m, event: snore, duration: 50m }
sensors: [piezo, imu]
via: serial
mitigation: { api: free-sleep }
detectors: [bed]
gates:
  - { metric: mitigation.moves, max: 0, on: worst }
  - { metric: snoring.recall, min: 0.5, on: pooled }
