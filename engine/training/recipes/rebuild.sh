#!/usr/bin/env bash
# Rebuilds the shipped models with the sleepbench on the path: rebuild.sh DATA [bed-weights bed bed-tcn heart apnea wrist].
set -euo pipefail
recipes=$(realpath "$(dirname "$0")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$recipes/prepare.sh" "$1" "$work"
shift
cd "$work"
declare -A arguments=(
  [apnea]="apnea-ecg.yaml"
  [heart]="slpdb.yaml training/heart --model bilstm --folds 5 --simulated-weight 0.03"
  [wrist]="training/wrist"
  [bed]="training/bed slpdb-replayed.yaml"
  [bed-tcn]="training/bed more-beds slpdb-replayed.yaml --model tcn --rounds 16"
)
for name in ${@:-apnea heart wrist bed-weights bed bed-tcn}; do
  if [ "$name" = bed-weights ]; then
    sleepbench train bed-weights --out "$recipes/../../Models/bed-weights.json"
    continue
  fi
  sleepbench train "${name%-tcn}" ${arguments[$name]} --out "$name"
  cp "$name/model.onnx" "$recipes/../../Models/$name.model.onnx"
  cp "$name/card.json" "$recipes/../../Models/$name.card.json"
done
