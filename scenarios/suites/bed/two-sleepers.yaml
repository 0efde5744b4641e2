name: two-sleepers
description: Each piezo feels both sleepers. The findings must be those of its own.
subjects: 12
duration: 2h
sensors: [piezo]
partner: { profile: apnea }
detectors: [bed]
gates:
  - { metric: heart_rate.limit, max: 5, on: pooled }
  - { metric: breathing_rate.limit, max: 2, on: pooled }
  - { metric: movement.false_per_hour, max: 3 }
  - { metric: apnea.specificity, min: 0.85, on: pooled }
