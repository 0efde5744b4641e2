name: wrist-child
description: Two days of children, with a watch.
include: wrist.fragment.yaml
seed: 123
tags: [profile]
sleeper: { profile: child }
