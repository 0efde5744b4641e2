name: ring-apnea
description: People with plain apnea, on an oximeter with a pulse.
include: clear-apnea.fragment.yaml
seed: 210
sensors: [spo2, ppg]
