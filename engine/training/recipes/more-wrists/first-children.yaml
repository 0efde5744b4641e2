name: more-wrists-first-children
description: Simulated children of the first edition, so that no model leans on one.
edition: 1
seed: 9713
subjects: 90
start: 2026-03-02T14:00
duration: 4d
sleeper: { profile: child }
