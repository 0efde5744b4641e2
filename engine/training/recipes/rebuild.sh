#!/usr/bin/env bash
# Rebuilds the shipped models with the sleepbench on the path: rebuild.sh DATA [MODEL ...]. Without a model, it does all.
# The bed's features use the built-in weights, so after bed-weights, build SleepBench again before bed and bed-tcn.
set -euo pipefail
recipes=$(realpath "$(dirname "$0")")
models="$recipes/../../Models"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$recipes/prepare.sh" "$1" "$work"
shift
cd "$work"
declare -A arguments=(
  [heart-tcn]="more-hearts --model tcn --class-weights mild --rounds 3"
  [heart]="slpdb.yaml --model bilstm --folds 5 --beside heart-tcn"
  [apnea]="apnea-ecg.yaml hugcdn-open.yaml screened.yaml --from apnea-start --folds 5 --rounds 4 --rate 0.001 --class-weights none"
  [oximetry]="oximetry-open.yaml oximeters.yaml --from oximetry-start --folds 5 --rounds 6 --rate 0.001 --simulated-weight 0.3"
  [oximetry-beats]="oximetry-open.yaml oximeters.yaml --from oximetry-beats-start --folds 5 --rounds 6 --rate 0.001 --simulated-weight 0.3"
  [wrist]="training/wrist more-wrists --split holdout"
  [bed]="training/bed slpdb-replayed.yaml"
  [bed-tcn]="training/bed more-beds slpdb-replayed.yaml --model tcn --rounds 9"
)
for name in ${@:-heart-tcn heart apnea oximetry oximetry-beats wrist bed-weights bed bed-tcn}; do
  case $name in
    bed-weights)
      sleepbench train bed-weights --out "$models/bed-weights.json"
      continue
      ;;
    heart)
      mkdir -p heart-tcn
      cp "$models/heart-tcn.model.onnx" heart-tcn/model.onnx
      cp "$models/heart-tcn.card.json" heart-tcn/card.json
      ;;
    apnea) sleepbench train apnea more-hearts --model tcn --depth 6 --rounds 3 --class-weights none --out apnea-start ;;
    oximetry*) sleepbench train "$name" training/oximetry --model tcn --depth 6 --rounds 6 --out "$name-start" ;;
  esac
  sleepbench train "${name%-tcn}" ${arguments[$name]} --out "$name"
  cp "$name/model.onnx" "$models/$name.model.onnx"
  cp "$name/card.json" "$models/$name.card.json"
done
