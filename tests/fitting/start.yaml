name: start
description: Where fitting starts. These values were chosen by looking at the same recordings.
edition: 1
subjects: 300
start: 2026-03-02T22:45
duration: 510m
sleeper:
  sleep_model: { wake_margin: 0.1, awakenings_per_hour: 2.2, returns_per_hour: 90, return_decay: 0.9, instability: 0.4 }
  stage_model:
    { nrem_min: 62, descent_min: 11, deep_min: 37, deep_decline: 0.8, rem_min: 26, rem_growth: 1,
      first_rem_skipped: 0.6, deep_flicker: 0.25, rem_breaks_per_hour: 2 }
