name: fast-heart
description: A heart rate of 110 must not be halved.
include: hour.fragment.yaml
seed: 109
sleeper: { heart_rate_bpm: 110 }
