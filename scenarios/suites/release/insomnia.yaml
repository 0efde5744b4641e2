name: insomnia
description: Nights of people with insomnia.
include: night.fragment.yaml
seed: 104
sleeper: { profile: insomnia }
