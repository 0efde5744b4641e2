name: children
description: Children from noon to noon, to set beside real wrist recordings and their detectors' scores.
subjects: 40
start: 2026-03-02T12:00
duration: 2d
sleeper: { profile: child }
detectors: [van-hees, hdcza, cole-kripke-compact, sadeh-compact, opal]
