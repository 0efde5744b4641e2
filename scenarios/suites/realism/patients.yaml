name: patients
description: People with sleep apnea, to set beside a sleep clinic's recordings.
subjects: 30
start: 2026-03-02T23:00
duration: 6h
sleeper: { profile: apnea, ahi: 45 }
