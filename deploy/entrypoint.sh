#!/usr/bin/env bash
# Starts blinktrackd with what a container needs, unless the arguments say otherwise.
set -euo pipefail

if (($# == 0)); then
  cat <<'END'
blinktrack tracks laser pens and headsets, and streams them over gRPC.

Try it with emulated devices, and open http://127.0.0.1:8080:
  docker run --rm -p 127.0.0.1:50051:50051 -p 127.0.0.1:8080:8080 blinktrack --demo

Run a room: see deploy/compose.yaml, which passes the devices through, and docs/operations/container.md.
Every option:  docker run --rm blinktrack --help
The client:    docker exec -it CONTAINER blinktrack watch
END
  exit
fi
[[ $1 == blinktrack || $1 == blinktrackd ]] && exec "$@"
[[ $1 == -* ]] || exec blinktrackd "$@"

given=("$@")
has() {
  local word
  for word in "${given[@]}"; do [[ $word == "$1" || $word == "$1="* ]] && return; done
  return 1
}

# Only a port that is published can be reached, and loopback cannot be published.
has --listen || set -- "$@" --listen 0.0.0.0:50051
has --http || set -- "$@" --http 0.0.0.0:8080
if has --demo && ! has --config && ! has -c; then
  # Nothing real can be controlled.
  set -- "$@" --allow-anonymous
elif ! has --state-dir; then
  set -- "$@" --state-dir /var/lib/blinktrack
fi
exec blinktrackd "$@"
