name: ring-healthy
description: People with no apnea, on an oximeter with a pulse.
include: no-apnea.fragment.yaml
seed: 211
subjects: 8
sensors: [spo2, ppg]
