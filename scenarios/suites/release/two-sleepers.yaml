name: two-sleepers
description: The sleeper is on the right, and the partner's faster heart reaches that side too.
include: hour.fragment.yaml
seed: 110
tags: [two-sleepers]
sleeper: { heart_rate_bpm: 56 }
partner: { schedule: in-bed, heart_rate_bpm: 78 }
bed: { side: right }
