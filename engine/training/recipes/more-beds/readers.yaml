name: more-beds-readers
description: Simulated beds.
seed: 9407
subjects: 40
sleeper: { reading: 30m, age_years: 50 }
partner: { profile: apnea, ahi: 8 }
sensors: [piezo, imu]
