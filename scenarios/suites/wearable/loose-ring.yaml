name: loose-ring
description: A ring that slips every few minutes.
include: hour.fragment.yaml
seed: 207
tags: [fault]
faults: [{ type: loose-ring }]
