name: slow-heart
description: A heart rate of 42 must not be doubled.
include: hour.fragment.yaml
seed: 108
sleeper: { heart_rate_bpm: 42 }
