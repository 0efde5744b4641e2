#!/usr/bin/env bash
# Makes a working folder for the recipes: prepare.sh DATA FOLDER. docs/training.md says what DATA holds.
set -euo pipefail
data=$(realpath "$1")
mkdir -p "$2"
cp -r "$(dirname "$0")"/{*.yaml,more-beds,ranking} "$2"
cd "$2"
ln -sfn "$data" data

# Records 01a and 01b are one man, as are 02a and 02b.
echo "subject,signals,reference" >slpdb.csv
echo "replay:" >>slpdb-replayed.yaml
for epochs in data/slpdb/*.epochs.csv; do
  record=$(basename "$epochs" .epochs.csv)
  echo "slpdb/${record:0:5},data/slpdb/$record.beats.csv.gz,$epochs" >>slpdb.csv
  echo "  - { subject: slpdb/${record:0:5}, beats: data/slpdb/$record.beats.csv.gz, hypnogram: $epochs }" >>slpdb-replayed.yaml
done

echo "subject,signals,reference" >apnea-ecg.csv
tail -n +2 data/apnea-ecg/people.csv | while IFS=, read -r record person _; do
  echo "apnea-ecg/$person,data/apnea-ecg/$record.qrs,data/apnea-ecg/$record.apn" >>apnea-ecg.csv
done
