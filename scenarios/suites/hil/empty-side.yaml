name: hil-empty-side
description: An empty side, with a pump running and a heavy snorer across the bed. The base must not move.
subjects: 3
duration: 1h
partner: { schedule: in-bed, snoring: 1, posture: supine, turns_per_hour: 0 }
faults:
  - { type: empty-bed, side: left }
  - { type: pump, side: left, rpm: 2000, amplitude: 2 }
sensors: [piezo, imu]
via: serial
mitigation: { api: bedframe }
detectors: [bed]
gates:
  - { metric: mitigation.moves, max: 0, on: worst }
  - { metric: empty_bed.vitals, max: 0, on: worst }
