name: adults
description: Healthy adults in a laboratory night, to set beside real hypnograms.
subjects: 200
start: 2026-03-02T22:45
duration: 510m
