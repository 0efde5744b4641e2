name: more-beds-piezo-alone
description: Simulated beds.
seed: 9408
subjects: 40
sleeper: { age_years: 45 }
bed: { piezo_rate_hz: 100 }
sensors: [piezo]
