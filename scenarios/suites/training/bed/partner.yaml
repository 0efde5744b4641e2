name: bed-partner
description: Simulated beds with a second sleeper.
seed: 9308
subjects: 4
duration: 9h
partner: { profile: healthy-adult }
sensors: [piezo, imu, capacitance]
