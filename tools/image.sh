#!/usr/bin/env bash
# Builds the container image with buildah and tries it. That needs root, but no engine or registry.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly FOLDER=$PWD/build/image
export BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker
store() { buildah --root "$FOLDER/store" --runroot "$FOLDER/run" --storage-driver vfs "$@"; }
say() { printf '==> %s\n' "$*" >&2; }

make_base() {
  say "Making a Debian base from this machine's package sources"
  local lists container
  mapfile -t lists < <(find /etc/apt -name 'sources.list' -o -name 'debian.sources')
  mmdebstrap --quiet --variant=apt bookworm "$FOLDER/base.tar" "${lists[@]}"
  container=$(store from scratch)
  store add --quiet "$container" "$FOLDER/base.tar" /
  store commit --quiet --rm "$container" localhost/debian-base:12
}

try_image() {
  local container pid status=0
  container=$(store from --pull-never localhost/blinktrack)
  store run "$container" -- entrypoint
  # Here the container shares this machine's network, so it takes any free port on loopback.
  store run "$container" -- sh -c 'echo "pid $$"; exec entrypoint --demo --listen 127.0.0.1:0 --http off' \
    >"$FOLDER/log" 2>&1 &
  timeout 60 sh -c "until grep -q 'listening on' \"\$0\"; do sleep 0.1; done" "$FOLDER/log"
  pid=$(sed -n 's/^pid //p' "$FOLDER/log")
  local client=(store run "$container" -- blinktrack --server "$(sed -n 's/.*listening on //p' "$FOLDER/log")")
  "${client[@]}" ping || status=1
  "${client[@]}" watch pointers --rate 2 --count 20 | grep '"x"' | tail -n 1 || status=1
  kill "$pid"
  wait $!
  say "It takes $(du -sm "$(store mount "$container")" | cut -f1) MB unpacked"
  store rm "$container" >/dev/null
  return $status
}

mkdir -p "$FOLDER" build/package
store inspect localhost/debian-base:12 &>/dev/null || make_base
store build --pull-never --build-arg BASE=localhost/debian-base:12 --tag localhost/blinktrack "$@" .
try_image
rm -f build/package/blinktrack-image.tar
store push --quiet localhost/blinktrack docker-archive:build/package/blinktrack-image.tar:blinktrack:latest
say "docker load < build/package/blinktrack-image.tar"
