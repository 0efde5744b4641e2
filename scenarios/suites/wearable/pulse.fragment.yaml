tags: [pulse]
sensors: [ppg]
detectors: [{ name: heart, options: { stages: false, apnea: false } }]
