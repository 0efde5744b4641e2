name: nights-simulated
seed: 62
subjects: 20
sensors: [wrist, piezo, imu, beats]
detectors: [bed, heart, wrist, hdcza, van-hees, cole-kripke, cole-kripke-actilife, sadeh, sadeh-actilife, oakley, cole-kripke-compact, sadeh-compact, opal, always-sleep]
