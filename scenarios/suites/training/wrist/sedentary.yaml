name: wrist-sedentary
description: Simulated people who move little by day, and go to bed late.
seed: 9508
subjects: 15
start: 2026-03-02T14:00
duration: 4d
sleeper: { daytime_activity: 0.3, bedtime: '01:00', naps_per_day: 0.4 }
