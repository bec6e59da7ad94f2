#!/bin/sh
# Usage: demo.sh BUILD
# Records a drive from the model `traffic`, and plays it through the model `sensor`.
set -eu

build=$1
out=$build/demo
mkdir -p "$out"

costep() {
  printf '\n$ costep %s\n' "$*"
  "$build/costep" "$@"
}

costep run "$build/examples/traffic.fmi2.fmu" -o "$out/drive.osi"
costep run "$build/examples/sensor.fmi3.fmu" -i "$out/drive.osi" --set range=80 \
  -o "$out/result.mcap" -o "$out/result.csv"

printf '\nWhat the sensor detected:\n'
awk -F, 'NR > 2 && $1 == int($1) {
  printf "  at %2d s: %d vehicles, the nearest %.1f m away\n", $1, $2, $3 }' "$out/result.csv"
printf '\nThe recording is %s\n' "$out/result.mcap"
