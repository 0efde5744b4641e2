name: long-use
description: Thirty short nights in one bed, whose sensor is moved before the tenth.
seed: 101
subjects: 1
nights: 30
duration: 1h
sleeper: { schedule: in-bed, turns_per_hour: 6 }
sensors: [piezo]
bed:
  piezo_rate_hz: 200
  same_each_night: true
  changes:
    - { from_night: 10, moved: 1 }
