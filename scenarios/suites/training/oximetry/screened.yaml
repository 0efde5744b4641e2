name: oximetry-screened
description: People from no apnea to severe, on an oximeter like a laboratory's.
seed: 9501
subjects: 100
duration: 7h
sleeper: { profile: older-adult, ahi: 8, ahi_spread: 1.6 }
sensors: [spo2, beats]
