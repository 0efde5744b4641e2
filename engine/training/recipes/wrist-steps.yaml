name: wrist-steps
description: Each step after the wrist model, alone.
seed: 61
subjects: 40
start: 2026-03-02T12:00
duration: 4d
sleeper: { profile: child }
detectors:
  - { name: none, type: wrist, options: { floor: 0, series_floor: 0, night_floor: 0, sure_above: 1, onset_boost: 1, wakeup_boost: 1 } }
  - { name: floor, type: wrist, options: { series_floor: 0, night_floor: 0, sure_above: 1, onset_boost: 1, wakeup_boost: 1 } }
  - { name: series-floor, type: wrist, options: { floor: 0, night_floor: 0, sure_above: 1, onset_boost: 1, wakeup_boost: 1 } }
  - { name: night-floor, type: wrist, options: { floor: 0, series_floor: 0, sure_above: 1, onset_boost: 1, wakeup_boost: 1 } }
  - { name: sure-above, type: wrist, options: { floor: 0, series_floor: 0, night_floor: 0, onset_boost: 1, wakeup_boost: 1 } }
  - { name: boosts, type: wrist, options: { floor: 0, series_floor: 0, night_floor: 0, sure_above: 1 } }
  - { name: plain-peaks, type: wrist, options: { peak_distance: 5m } }
  - { name: all, type: wrist }
