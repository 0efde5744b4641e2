# yaml-language-server: $schema=sleepbench.schema.json
name: my-scenario
description: Traffic noise and a noisy sensor must not hide the night.
seed: 1
subjects: 10                # virtual people, drawn from the profile
start: 2026-03-02T12:00:00+01:00
duration: 2d                # also 90s, 510m, 8h
sleeper:
  profile: healthy-adult    # child, older-adult, insomnia, apnea, shift-worker
environment:
  sound: { events_per_hour: 4 }
sensors: [wrist]
faults:
  - { type: noise, sensor: wrist, sd: 0.005 }
detectors:                  # see: sleepbench list detectors
  - van-hees
  - { name: sadeh-rescored, type: sadeh, options: { webster: true } }
gates:                      # see: sleepbench list metrics
  - { detector: van-hees, metric: sleep_wake.kappa, min: 0.45, on: lower-bound }
  - { detector: van-hees, metric: sleep_wake.accuracy, min: 0.7, on: worst }
