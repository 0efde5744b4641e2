name: vitals
description: Fewer healthy adults, to set beside real hearts, belts and bed signals.
subjects: 30
start: 2026-03-02T22:45
duration: 8h
