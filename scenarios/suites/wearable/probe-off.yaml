name: probe-off
description: The probe is off for ten minutes.
include: hour.fragment.yaml
seed: 205
tags: [fault]
faults: [{ type: probe-off, start: 20m, duration: 10m }]
