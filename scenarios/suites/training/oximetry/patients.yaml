name: oximetry-patients
description: Patients, on an oximeter that shows every second.
seed: 9502
subjects: 50
duration: 7h
sleeper: { profile: apnea, ahi_range: [5, 80] }
sensors: [spo2, beats]
wearable: { update: 1s }
