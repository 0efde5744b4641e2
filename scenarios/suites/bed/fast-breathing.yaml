name: fast-breathing
description: Breathing at 26 a minute, far from the usual rate that a stuck detector would give.
subjects: 8
duration: 2h
sensors: [piezo]
sleeper: { breathing_rate_bpm: 26 }
detectors: [bed]
gates:
  - { metric: breathing_rate.mae, max: 1, on: pooled }
