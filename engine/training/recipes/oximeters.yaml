name: oximeters
description: Simulated people, on an oximeter that shows every second.
seed: 9511
subjects: 24
duration: 7h
sleeper: { profile: older-adult, ahi: 10, ahi_spread: 1.4 }
sensors: [spo2, beats]
wearable: { update: 1s }
