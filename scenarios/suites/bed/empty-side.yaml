name: empty-side
description: A sleeper reaches the other piezo at 20 to 35%. That side is empty, and must have no vitals.
subjects: 8
duration: 1h
sensors: [piezo]
partner: { profile: apnea }
faults:
  - { type: empty-bed, side: left }
detectors: [bed]
gates:
  - { metric: empty_bed.vitals, max: 0, on: worst }
  - { metric: empty_bed.sleep, max: 0, on: worst }
