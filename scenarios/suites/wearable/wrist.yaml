name: wrist
description: The fainter pulse of the wrist, in people with apnea.
include: hour.fragment.yaml
seed: 202
sleeper: { profile: apnea }
wearable: { site: wrist }
