name: hugcdn
description: HuGCDN2014-OXI. Hospital Universitario de Gran Canaria Dr. Negrín, CC BY 4.0.
recordings: [{ signals: "data/hugcdn/{subject}.beats.csv.gz", reference: "data/hugcdn/{subject}.minutes.csv" }]
detectors: [heart]
