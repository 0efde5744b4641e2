name: stress-worst-sensor
description: The poorest sensor that real beds have shown.
include: bed.fragment.yaml
seed: 130
bed: { quality: 0.15 }
