name: study
recordings: [{ manifest: manifest.csv }]
participants: { file: people.csv }
event_labels: { Unsure: hypopnea }
