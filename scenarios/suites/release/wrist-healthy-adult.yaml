name: wrist-healthy-adult
description: Two days of healthy adults, with a watch.
include: wrist.fragment.yaml
seed: 122
tags: [profile]
sleeper: { profile: healthy-adult }
