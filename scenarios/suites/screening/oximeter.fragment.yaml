tags: [oxygen]
sensors: [spo2]
detectors: [oximetry]
