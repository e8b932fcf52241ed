#!/bin/sh
# Makes the pictures in this folder. EMD names a built command, in place of `cargo run`.
set -eu
cd "$(dirname "$0")/../.."
emd() { command ${EMD:-cargo run --quiet --release --bin emd --} "$@"; }
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

emd decompose datasets/lod_daily.csv --method auto -o "$work/imfs.csv" --plot docs/images/lod-imfs.png
emd plot imfs datasets/lod_daily.csv --method auto --keep 4,9,11 --from 2016 --to 2019 -o docs/images/first.png \
    --label 'Length of day (ms)' --size 1500x900 --title 'The length of the day holds a tide and two seasonal cycles'
emd plot envelopes datasets/lod_daily.csv -o docs/images/envelopes.png \
    --from 1994-05 --to 1995-02-15 --cubic --label 'Length of day (ms)'
emd plot spectrum "$work/imfs.csv" -o docs/images/spectrum.png --label 'Length of day (ms)'
emd trend datasets/co2_weekly.csv --per year --slower-than 5 -o "$work/trend.csv" --plot docs/images/trend.png

# A slow tone with bursts of a fast one, decomposed twice and drawn as two channels.
mixed() {
    name=$1
    shift
    awk -v name="$name" 'BEGIN {
        print name
        for (t = 0; t < 2048; t++) printf "%.17g\n", sin(t / 40) + (int(t / 300) % 3 == 1) * 0.25 * sin(0.9 * t)
    }' | emd decompose - --max-imfs 7 "$@"
}
mixed 'Plain EMD' > "$work/plain.csv"
mixed 'Method auto' --method auto > "$work/auto.csv"
paste -d , "$work/plain.csv" "$work/auto.csv" | emd plot imfs - -o docs/images/mode-mixing.png
