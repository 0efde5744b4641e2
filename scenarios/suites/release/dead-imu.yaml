name: dead-imu
description: The IMU dies, and the vitals must go on.
include: hour.fragment.yaml
seed: 115
tags: [fault]
faults:
  - { type: dead, sensor: imu, start: 10m }
