name: empty-bed-pump
description: One pump runs at 2,000 rpm under an empty bed, and throbs at the rate of a pulse.
subjects: 8
duration: 30m
sensors: [piezo, imu, capacitance]
faults:
  - { type: empty-bed }
  - { type: pump, side: left, rpm: 2000, amplitude: 2 }
detectors: [bed]
gates:
  - { metric: empty_bed.vitals, max: 0, on: worst }
  - { metric: empty_bed.sleep, max: 0, on: worst }
