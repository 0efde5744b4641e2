name: wrist-older-adult
description: Two days of older adults, with a watch.
include: wrist.fragment.yaml
seed: 124
tags: [profile]
sleeper: { profile: older-adult }
