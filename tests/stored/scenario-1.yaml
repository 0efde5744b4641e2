name: stored
subjects: 3
duration: 2h
detectors: [van-hees]
gates: [{ metric: sleep_wake.accuracy, min: 0.3 }]
