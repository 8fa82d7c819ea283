#!/usr/bin/env bash
# Prints what compose.yaml must know of this host. Save it as .env beside that file.
set -euo pipefail

# Without its module a class has no number, so one that Linux keeps for local use stands in. Compose
# refuses two equal rules, so each class has its own.
major() {
  local class=$1 module=$2 unused=$3
  awk -v name="$class" '$2 == name { print $1 }' /proc/devices | grep . && return
  echo "To use $class devices, run 'modprobe $module', and then this script again." >&2
  echo "$unused"
}
group() { getent group "$1" | cut -d: -f3 | grep . || echo "$2"; }

echo "HIDRAW_MAJOR=$(major hidraw hid 60)"
echo "FIREWIRE_MAJOR=$(major firewire firewire-core 61)"
echo "PLUGDEV_GID=$(group plugdev 46)"
echo "DIALOUT_GID=$(group dialout 20)"
echo "VIDEO_GID=$(group video 44)"
