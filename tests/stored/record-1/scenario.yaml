name: on-the-record
edition: 1
subjects: 2
duration: 2h
detectors:
  - { name: mine, command: [python3, live.py], live: true, step: 30s }
gates:
  - { id: wake, metric: sleep_wake.specificity, min: 0.5, requirement: SRS-1 }
  - { metric: budget.memory, max: 500 }
