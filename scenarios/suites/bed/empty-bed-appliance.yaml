name: empty-bed-appliance
description: Household vibration shakes an empty bed, in the band of the heartbeat.
subjects: 16
duration: 30m
sensors: [piezo, imu, capacitance]
faults:
  - { type: empty-bed }
  - { type: household-vibration, amplitude: 1 }
detectors: [bed]
gates:
  - { metric: empty_bed.vitals, max: 0, on: worst }
  - { metric: empty_bed.sleep, max: 0, on: worst }
