name: pump-overnight
description: A pump runs harder each hour under a still sleeper. It must not be taken for movement, or for the heart.
subjects: 8
duration: 3h
sensors: [piezo, imu, capacitance]
sleeper: { turns_per_hour: 0, leg_movements_per_hour: 0, bed_exits_per_night: 0, movement_model: { intercept: -20 } }
faults:
  - { type: pump, amplitude: 1, duration: 1h }
  - { type: pump, amplitude: 4, start: 1h, duration: 1h }
  - { type: pump, amplitude: 10, start: 2h }
detectors: [bed]
gates:
  - { metric: heart_rate.limit, max: 5, on: pooled }
  - { metric: movement.false_per_hour, max: 3, on: worst }
