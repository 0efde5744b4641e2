name: oximetry-slow-oximeter
description: Adults, on an oximeter that averages for long.
seed: 9503
subjects: 30
duration: 7h
sleeper: { profile: healthy-adult, ahi_range: [0, 50] }
sensors: [spo2, beats]
wearable: { averaging: 8s, update: 2s }
