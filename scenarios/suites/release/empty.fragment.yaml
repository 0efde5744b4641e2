include: bed.fragment.yaml
tags: [empty]
subjects: 4
duration: 30m
gates:
  - { metric: empty_bed.vitals, max: 0, on: worst }
  - { metric: empty_bed.sleep, max: 0, on: worst }
  - { metric: empty_bed.posture, max: 0, on: worst }
  - { metric: empty_bed.events, max: 0, on: worst }
