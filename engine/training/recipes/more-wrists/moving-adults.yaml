name: more-wrists-moving-adults
description: Simulated adults who move while awake.
seed: 9712
subjects: 50
start: 2026-03-02T14:00
duration: 4d
sleeper: { wake_stillness: 0 }
