name: stress-ruined-link
description: One frame in twenty is lost, and the board keeps rebooting.
include: bed.fragment.yaml
seed: 135
tags: [serial]
via: serial
link:
  faults:
    - { type: lost-frames, share: 0.05 }
    - { type: reboot, events_per_hour: 4 }
