name: walch
description: Motion and heart rate from a wrist-worn wearable. Walch et al. 2019, PhysioNet, ODC-By.
recordings: [{ signals: data/walch/epochs.csv.gz, reference: data/walch/epochs.csv.gz }]
