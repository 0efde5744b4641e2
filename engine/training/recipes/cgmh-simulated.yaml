name: cgmh-simulated
description: Wholly simulated people like those of realism/clinic, to set beside cgmh-replayed.
subjects: 30
start: 2026-03-02T23:00
duration: 375m
sleeper:
  profile: older-adult
  ahi: 3
  bed_exits_per_night: 0
  sleep_model:
    onsets_per_hour: 19
    awakenings_per_hour: 2.01
    returns_per_hour: 127
    return_decay: 0.973
    instability: 0.249
    wake_margin: 0.111
  stage_model:
    nrem_min: 56.6
    descent_min: 10.3
    deep_min: 61.5
    deep_decline: 0.831
    deep_flicker: 0.415
    rem_min: 23.5
    rem_growth: 1.73
    first_rem_skipped: 0.359
    rem_breaks_per_hour: 5.1
    arousals_per_hour: 5.01
sensors: [piezo, imu]
detectors: [bed]
