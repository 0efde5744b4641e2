#!/usr/bin/env bash
# The wrist model's learning curve, with the sleepbench on the path: wrist-curve.sh FOLDER, where prepare.sh made FOLDER.
# Each model is made as the shipped one is, from a sample of its people, and learns from four fifths of the sample.
set -euo pipefail
cd "$1"
detectors=
for people in 10 25 50 125 250 500 1000; do
  learned=$((people * 4 / 5))
  sleepbench train wrist training/wrist more-wrists --split holdout --people "$people" --out "curve/$learned" >&2
  detectors+="{ name: people-$learned, type: wrist, options: { model: ../curve/$learned } }, "
done
mkdir -p curve-scenarios
for days in days-recorded days-simulated; do
  sed "s|^detectors: .*|detectors: [${detectors%, }]|" "ranking/$days.yaml" >"curve-scenarios/$days.yaml"
done
sleepbench run curve-scenarios --out curve-results
