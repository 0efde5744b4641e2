name: wrist-week
description: A week of sound sleepers, with enough nights of each for one person's error to stand out.
seed: 142
edition: 2
tags: [wrist]
subjects: 8
start: 2026-03-02T12:00:00+01:00
duration: 7d
# Regular hours, restless wake and a quick return to sleep, so that each night's onset and waking are beyond dispute.
sleeper:
  profile: healthy-adult
  bedtime: "23:00"
  time_in_bed: 450m
  circadian_phase_h: 0
  fragmentation: 1
  sleep_model: { return_decay: 0.5 }
  wake_stillness: 0
  naps_per_day: 0
  off_wrist_per_day: 0
detectors: [wrist]
gates:
  - { metric: sleep_wake.recall, min: 0.96, on: pooled, min_coverage: 0.95 }
  - { metric: sleep_wake.recall, min: 0.915, on: worst }
  - { metric: sleep_wake.specificity, min: 0.38, on: pooled, where: { hours: [6, 24] } }
  - { metric: sleep_wake.coverage, min: 0.8, on: pooled, each: hour }
  - { metric: sleep_wake.coverage, min: 0.8, on: pooled, each: stage }
  - { metric: awakenings.bias, min: -15, max: 0, on: pooled }
  - { metric: awakenings.bias, min: -35, max: 12, on: worst }
  - { metric: sleep_onset.bias, min: -35, max: 20, on: worst }
  - { metric: sleep_onset.bias, min: -12, max: 12, on: pooled }
  - { metric: final_waking.bias, min: -12, max: 15, on: pooled }
  - { metric: events.onset_median_bias, min: -52, max: 30, on: worst }
  - { metric: events.wakeup_median_bias, min: -20, max: 55, on: worst }
  - { metric: events.ap, min: 0.7, on: pooled }
  - { metric: events.coverage, min: 0.7, on: worst }
