#!/bin/sh
# Double-click this on macOS. Python 3.13 comes first, since it suits every Mac.
cd "$(dirname "$0")" || exit 1
for python in python3.13 python3.12 python3.11 python3; do
  if command -v "$python" >/dev/null; then
    exec "$python" run.py "$@"
  fi
done
echo "QueueMap needs Python. Get it from python.org, then double-click this again."
exit 1
