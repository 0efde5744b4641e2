name: live
description: The live bed answers within its delays. The limits on its response and accuracy sit a little beyond what it reaches.
seed: 61
subjects: 3
duration: 2h
sleeper: { profile: apnea, bed_exits_per_night: 0 }
bed: { quality: 0.8 }
sensors: [piezo, imu]
script:
  - { at: 70m, event: bed-exit, duration: 4m }
detectors: [{ name: bed, live: true }]
gates:
  - { metric: latency.vitals, max: 30, on: worst }
  - { metric: latency.epochs, max: 120, on: worst }
  - { metric: latency.events, max: 90, on: worst }
  - { metric: revisions.epochs, max: 0, on: worst }
  - { metric: response.bed_exit, max: 100, on: worst }
  - { metric: response.first_vitals, max: 260, on: worst }
  - { metric: heart_rate.mae, max: 1, on: pooled }
  - { metric: breathing_rate.mae, max: 1, on: pooled }
  - { metric: response.after_movement, max: 160, on: worst }
  - { metric: posture.f1, min: 0.9, on: pooled }
  - { metric: apnea.sensitivity, min: 0.7, on: pooled }
  - { metric: sleep_wake.kappa, min: 0.55, on: pooled }
  - { metric: empty_bed.vitals, max: 0, on: worst }
