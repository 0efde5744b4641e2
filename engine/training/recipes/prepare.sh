#!/usr/bin/env bash
# Makes a working folder for the recipes: prepare.sh DATA FOLDER. docs/training.md says what DATA holds.
set -euo pipefail
data=$(realpath "$1")
mkdir -p "$2"
cp -r "$(dirname "$0")"/{*.yaml,more-beds,more-hearts,more-wrists,ranking} "$2"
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

# The thirds that `sleepbench realism` sets aside. No model learns from them, and nothing is chosen by them.
declare -A aside=(
  [cgmh]="t01 t04 t05 t08 t09 t10 t15 t16 t17 t18 t22 t26 t30 t43 t49 t50 t51 t55 t56 t60 t61 t62 t63 t66 t69 t70 t75 t78 t80 t82"
  [hugcdn]="C1 C22 C23 C25 C28 C29 C38 D11 D17 D19 D22 D25 D4 D5 D7 D8 ND1 ND11 ND8"
)
declare -A labels=([cgmh]=epochs [hugcdn]=minutes)
for cohort in cgmh hugcdn; do
  for part in open aside; do
    echo "subject,signals,reference" >"$cohort-$part.csv"
    sed "s/^name: .*/name: $cohort-$part/; s/^recordings: .*/recordings: [{ manifest: $cohort-$part.csv }]/" "$cohort.yaml" >"$cohort-$part.yaml"
  done
  for beats in data/"$cohort"/*.beats.csv.gz; do
    [ -e "$beats" ] || continue
    person=$(basename "$beats" .beats.csv.gz)
    [[ " ${aside[$cohort]} " == *" $person "* ]] && part=aside || part=open
    echo "$cohort/$person,$beats,data/$cohort/$person.${labels[$cohort]}.csv" >>"$cohort-$part.csv"
  done
done

# The same people with their oximeters. Those who hardly desaturate are a group of their own.
for part in open aside; do
  echo "subject,signals,reference,group" >"oximetry-$part.csv"
  sed "s/^name: .*/name: oximetry-$part/; s/^recordings: .*/recordings: [{ manifest: oximetry-$part.csv }]/" oximetry.yaml >"oximetry-$part.yaml"
  tail -n +2 "hugcdn-$part.csv" | while IFS=, read -r subject beats minutes; do
    person=${subject#*/}
    echo "$subject,${beats/.beats./.spo2.}|$beats,$minutes,${person%%[0-9]*}" >>"oximetry-$part.csv"
  done
done

echo "replay:" >>cgmh-replayed.yaml
for person in ${aside[cgmh]}; do
  echo "  - { subject: cgmh/$person, beats: data/cgmh/$person.beats.csv.gz, hypnogram: data/cgmh/$person.epochs.csv }" >>cgmh-replayed.yaml
done
