name: shift-worker
description: Shift workers, who sleep by day.
include: night.fragment.yaml
seed: 105
start: 2026-03-03T07:30:00+01:00
duration: 7h
sleeper: { profile: shift-worker }
