name: cgmh-replayed
description: The stages and beats of the people of cgmh who are set aside, through a simulated bed. For measuring, never for training.
start: 2026-03-02T23:00
sleeper: { profile: older-adult }
sensors: [piezo, imu]
detectors: [bed]
