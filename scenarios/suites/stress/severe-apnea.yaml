name: stress-severe-apnea
description: Ninety events an hour, with premature beats.
include: bed.fragment.yaml
seed: 133
sleeper: { profile: apnea, ahi: 90, ectopics_per_hour: 200 }
