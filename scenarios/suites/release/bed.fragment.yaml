tags: [bed]
sensors: [piezo, imu]
detectors: [bed]
