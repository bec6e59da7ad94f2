#!/bin/sh
# Usage: demo.sh BUILD
# Records a drive from the model `traffic`, and plays it through the model `sensor`. Then runs
# the system in garage/, where that sensor counts cars for a ventilation sequence.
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

garage=$build/examples/garage
costep convert -L "$(dirname "$0")/garage" Garage.Ventilation "$garage/Ventilation.jsonld"
costep run "$garage/garage.ssd" --step 1 -o "$out/garage.mcap" -o "$out/garage.csv"

printf '\nHow the car park was aired:\n'
awk -F, 'NR > 1 && $1 % 400 == 0 && !seen[$1]++ {
  printf "  at %2d min: %2d cars, %4.1f ppm of CO, fan at %3.0f%%\n", $1 / 60, $2, $5, 100 * $4 }' \
  "$out/garage.csv"
printf '\nThe recording is %s\n' "$out/garage.mcap"
