name: offset
description: A calibration error adds a constant to ENMO, for a sweep of its size.
subjects: 10
duration: 1d
faults: [{ type: offset, sensor: wrist, value: 0 }]
detectors: [cole-kripke-compact]
gates: [{ metric: sleep_wake.recall, min: 0.03 }]
