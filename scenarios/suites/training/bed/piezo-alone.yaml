name: bed-piezo-alone
description: Simulated beds with no IMU, at a rate too low to hear snores.
seed: 9307
subjects: 12
duration: 7h
bed: { piezo_rate_hz: 100 }
sensors: [piezo]
