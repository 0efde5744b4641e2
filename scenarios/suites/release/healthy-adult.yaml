name: healthy-adult
description: Nights of healthy adults.
include: night.fragment.yaml
seed: 101
sleeper: { profile: healthy-adult }
