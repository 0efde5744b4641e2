name: cgmh
description: Sleep-clinic patients of Chang Gung Memorial Hospital. Chung et al. 2021. For measuring; no shipped model may learn from them.
recordings: [{ signals: "data/cgmh/{subject}.beats.csv.gz", reference: "data/cgmh/{subject}.epochs.csv" }]
detectors: [heart]
