tags: [nightly]
environment: { sound: { events_per_hour: 4 } }
