name: serial-link
description: The signals cross a serial link that loses frames and is unplugged.
include: hour.fragment.yaml
seed: 119
tags: [serial]
via: serial
link:
  faults:
    - { type: flipped-bits, share: 0.001 }
    - { type: unplug, start: 30m, duration: 1m }
