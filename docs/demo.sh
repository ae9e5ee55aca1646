#!/bin/sh
# Records docs/demo.gif from the real program, with the keys in demo.tape. It needs charmbracelet/vhs
# (which needs ttyd, ffmpeg and Chromium), gifsicle and the DejaVu fonts. A busy machine drops frames.
set -eu
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

go build -o "$work/simplexlab" ./cmd/simplexlab
if [ "$(id -u)" = 0 ]; then export VHS_NO_SANDBOX=true; fi # Chromium's sandbox refuses root.
PATH="$work:$PATH" TMPDIR="$work" LC_ALL=C.UTF-8 vhs --quiet --output "$work/demo.gif" docs/demo.tape
gifsicle --optimize=3 "$work/demo.gif" --output docs/demo.gif
