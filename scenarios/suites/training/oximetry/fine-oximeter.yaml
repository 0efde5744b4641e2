name: oximetry-fine-oximeter
description: Adults, on an oximeter that shows tenths.
seed: 9504
subjects: 20
duration: 7h
sleeper: { profile: healthy-adult, ahi_range: [0, 50] }
sensors: [spo2, beats]
wearable: { resolution: 0.1, update: 1s }
