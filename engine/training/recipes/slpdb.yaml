name: slpdb
description: MIT-BIH Polysomnographic Database. Ichimaru and Moody 1999, PhysioNet, ODC-By.
recordings: [{ manifest: slpdb.csv }]
detectors: [heart]
