name: ring-off
description: The probe keeps sliding off a healthy finger, and no plunge may count as a desaturation.
include: no-apnea.fragment.yaml
seed: 212
tags: [fault]
faults: [{ type: probe-off, events_per_hour: 8, duration: 20s }]
