name: lead-off
description: An ECG with premature beats, whose lead is off for ten minutes.
include: hour.fragment.yaml
seed: 208
tags: [fault]
sensors: [ecg]
sleeper: { ectopics_per_hour: 60 }
faults: [{ type: lead-off, start: 20m, duration: 10m }]
