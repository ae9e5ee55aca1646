#!/bin/sh
# Takes the README's picture from the real program. It needs tmux, charmbracelet/freeze, rsvg-convert
# and the DejaVu fonts.
set -eu
cd "$(dirname "$0")/.."
work=$(mktemp -d)
t() { tmux -u -f /dev/null -S "$work/socket" "$@"; }
await() { until t capture-pane -p | grep -q "$1"; do sleep 0.1; done; }
trap 't kill-server; rm -r "$work"' EXIT

go build -o "$work/simplexlab" ./cmd/simplexlab
t new-session -d -x 108 -y 32 "$work/simplexlab" --theme dark --load 200 \
  --do 'corrupt p2 equivocate' --do 'at view 8 delay p4 20ms' --do 'at view 3 hold p3 kind propose view 3' --do 'at view 4 heal'
await Parties
t send-keys ':goto 655ms' Enter Left
await 't 655ms'
await pinned
# freeze forgets the colour at the end of a line, and knows only the full reset.
for row in $(seq 0 31); do t capture-pane -e -p -S "$row" -E "$row"; done | sed 's/\[39m/[0m/g' |
  freeze --language ansi --font.family 'DejaVu Sans Mono' --line-height 1.15 --output "$work/screen.svg"
rsvg-convert --zoom 1.25 --output docs/screenshot.png "$work/screen.svg"
