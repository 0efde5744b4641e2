name: pulse-link
description: The pulse crosses a serial link that loses frames.
include: hour.fragment.yaml
seed: 209
tags: [serial]
via: serial
link:
  faults: [{ type: flipped-bits, share: 0.001 }]
