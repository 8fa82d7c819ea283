#!/usr/bin/env bash
# Prints what compose.yaml must know of this host. Save it as .env beside that file.
set -euo pipefail

# Without its driver a class has no number, so one that Linux keeps for local use stands in.
major() { awk -v name="$1" '$2 == name { found = $1 } END { print found ? found : 60 }' /proc/devices; }
group() { getent group "$1" | cut -d: -f3 | grep . || echo "$2"; }

echo "HIDRAW_MAJOR=$(major hidraw)"
echo "FIREWIRE_MAJOR=$(major firewire)"
echo "PLUGDEV_GID=$(group plugdev 46)"
echo "DIALOUT_GID=$(group dialout 20)"
echo "VIDEO_GID=$(group video 44)"
