name: apnea-ecg
description: Apnea-ECG Database. Penzel et al. 2000, PhysioNet, ODC-By.
recordings: [{ manifest: apnea-ecg.csv }]
detectors: [heart]
