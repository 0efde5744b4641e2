name: slow-pulse
description: A pulse of 42 must not be doubled by its reflection.
include: hour.fragment.yaml
seed: 203
sleeper: { heart_rate_bpm: 42 }
