name: wrist-week
description: A week of sound sleepers, with enough nights of each for one person's error to stand out.
seed: 142
tags: [wrist]
subjects: 8
start: 2026-03-02T12:00:00+01:00
duration: 7d
sleeper: { profile: healthy-adult, fragmentation: 1, naps_per_day: 0, off_wrist_per_day: 0 }
detectors: [wrist]
