name: screening
description: People who are screened for apnea, from none to severe, to set beside real beats with apnea minutes.
subjects: 30
start: 2026-03-02T23:00
duration: 375m
sleeper: { profile: older-adult, ahi: 7, ahi_spread: 2, bed_exits_per_night: 0 }
