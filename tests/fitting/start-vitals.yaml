name: start-vitals
description: Where fitting the heart and the breath starts.
edition: 1
subjects: 30
start: 2026-03-02T22:45
duration: 8h
sleeper:
  heart_model: { respiratory: 0.03, baroreflex: 0.03, slow: 0.045, jitter: 0.008, unsteadiness: 0.4 }
  breathing_model: { irregularity: 0.12 }
