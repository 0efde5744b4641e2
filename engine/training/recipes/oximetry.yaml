name: oximetry
description: HuGCDN2014-OXI. Hospital Universitario de Gran Canaria Dr. Negrín, CC BY 4.0.
recordings: [{ signals: ["data/hugcdn/{subject}.spo2.csv.gz", "data/hugcdn/{subject}.beats.csv.gz"], reference: "data/hugcdn/{subject}.minutes.csv" }]
detectors: [{ name: spo2-alone, type: oximetry, options: { beats: false } }, { name: with-beats, type: oximetry }]
