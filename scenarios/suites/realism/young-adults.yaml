name: young-adults
description: Young adults in a short laboratory night, to set beside real wrist activity with stages.
subjects: 30
edition: 2
start: 2026-03-02T23:00
duration: 7h
sleeper: { age_years: 29, bed_exits_per_night: 0 }
