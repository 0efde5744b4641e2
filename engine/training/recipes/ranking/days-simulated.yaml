name: days-simulated
seed: 61
subjects: 40
start: 2026-03-02T12:00
duration: 4d
sleeper: { profile: child }
detectors: [wrist, hdcza, van-hees, cole-kripke, cole-kripke-actilife, sadeh, sadeh-actilife, oakley, cole-kripke-compact, sadeh-compact, opal, always-sleep]
