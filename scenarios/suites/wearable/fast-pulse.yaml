name: fast-pulse
description: A pulse of 120 must not be halved.
include: hour.fragment.yaml
seed: 204
sleeper: { heart_rate_bpm: 120 }
