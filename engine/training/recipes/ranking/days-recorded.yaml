name: days-recorded
recordings: [{ signals: ../data/kaggle/series.csv.gz, reference: ../data/kaggle/series.events.csv }]
detectors: [wrist, hdcza, van-hees, cole-kripke, cole-kripke-actilife, sadeh, sadeh-actilife, oakley, cole-kripke-compact, sadeh-compact, opal, always-sleep]
