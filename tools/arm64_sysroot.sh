#!/usr/bin/env bash
# Unpacks the arm64 libraries that the server and its tests link, for cmake/arm64.cmake. Nothing is
# installed on this machine, and no arm64 program runs.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly ROOT=$PWD/build/arm64-sysroot
[[ packages.txt -nt $ROOT/ready ]] || exit 0

printf '==> Unpacking the arm64 libraries\n' >&2
mapfile -t lists < <(find /etc/apt -name 'sources.list' -o -name 'debian.sources')
packages=$(grep -E '^(build|test) ' packages.txt | grep -oE '\S+(-dev|-proto|compiler-grpc)\b' |
  grep -v clang | paste -sd,)
rm -rf "$ROOT"
mkdir -p build
mmdebstrap --quiet --mode=chrootless --variant=extract --architectures=arm64 \
  --include="$packages,libstdc++-12-dev" bookworm "$ROOT" "${lists[@]}"
# An absolute link would lead out of the folder.
find "$ROOT" -type l -lname '/*' -print0 | while IFS= read -rd '' link; do
  ln -sfnr "$ROOT$(readlink "$link")" "$link"
done
touch "$ROOT/ready"
