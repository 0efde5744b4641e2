name: nights-replayed
seed: 63
replay: [{ hypnogram: ../data/hypnograms/dreem.csv.gz, stage_column: scorer_1, where: cohort=healthy }]
sensors: [wrist, piezo, imu, beats]
detectors: [bed, heart, wrist, hdcza, van-hees, cole-kripke, cole-kripke-actilife, sadeh, sadeh-actilife, oakley, cole-kripke-compact, sadeh-compact, opal, always-sleep]
