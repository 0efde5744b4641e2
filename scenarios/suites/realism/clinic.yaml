name: clinic
description: A sleep clinic's patients, to set beside real beats with stages. Its sleep is fitted in edition 2 to 60 people of the Chang Gung set.
subjects: 30
start: 2026-03-02T23:00
duration: 375m
sleeper:
  profile: older-adult
  ahi: 3
  bed_exits_per_night: 0
  sleep_model: { awakenings_per_hour: 1.84, returns_per_hour: 161, return_decay: 1.59, wake_margin: 0.163, instability: 0.286 }
  stage_model:
    nrem_min: 52.5
    descent_min: 13
    deep_min: 43.7
    deep_flicker: 0.833
    rem_min: 44.3
    rem_growth: 1.66
    first_rem_skipped: 0.4
    rem_breaks_per_hour: 4.72
    arousals_per_hour: 2.4
