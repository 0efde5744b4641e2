name: "demo"
include: shared.fragment.yaml
subjects: 2
start: 2026-03-02T22:30:00+01:00
time_zone: Europe/Paris
duration: 2h
sensors: [piezo, imu]
sleeper: &calm { ahi: 0, posture: supine }
partner: *calm
script: [{ event: apnea, at: 20m, duration: 30s }]
faults:
  - { type: clock-jump, start: 20m, by: 2m }
detectors: [{ name: bed, options: { movement_g: 0.02 } }, { name: mine, command: [a, "{input}", "{output}"] }]
gates:
  - { metric: heart_rate.mae, max: 5.5, where: { stage: rem, hours: [1, 2] }, id: a, requirement: SRS-1 }
