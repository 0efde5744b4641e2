name: child
description: Nights of children.
include: night.fragment.yaml
seed: 102
sleeper: { profile: child }
