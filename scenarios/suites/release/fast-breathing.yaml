name: fast-breathing
description: A breathing rate of 26 must not be capped or halved.
include: hour.fragment.yaml
seed: 140
sleeper: { breathing_rate_bpm: 26, heart_rate_bpm: 80 }
