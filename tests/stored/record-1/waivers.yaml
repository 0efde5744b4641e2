format_version: 1
waivers:
  - { gate: wake, reason: It never says wake, bound: 0, expires: 2999-12-31 }
