name: older-adult
description: Nights of older adults.
include: night.fragment.yaml
seed: 103
sleeper: { profile: older-adult }
