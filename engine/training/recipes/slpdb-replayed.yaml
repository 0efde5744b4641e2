name: slpdb-replayed
description: Stages and beats of the MIT-BIH Polysomnographic Database (Ichimaru and Moody 1999, PhysioNet, ODC-By), through a simulated bed.
seed: 9100
sleeper: { profile: apnea }
sensors: [piezo, imu]
detectors: [bed]
