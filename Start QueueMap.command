#!/bin/sh
# Double-click this on macOS. Python 3.13 comes first, since it suits every Mac.
cd "$(dirname "$0")" || exit 1
for python in python3.13 python3.12 python3.11 python3; do
  found=$(command -v "$python") || continue
  # Apple's own is too old or, without its developer tools, only offers to install them.
  [ "$found" = /usr/bin/python3 ] && [ "$(uname)" = Darwin ] && continue
  "$found" -c "" >/dev/null 2>&1 && exec "$found" run.py "$@"
done
echo "QueueMap needs Python. Get it from python.org, then double-click this again."
exit 1
