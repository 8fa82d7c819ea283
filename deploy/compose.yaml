# A server beside the wall. docs/operations/container.md says how to start it.
name: blinktrack

services:
  blinktrack:
    build: ..
    image: blinktrack
    # Other containers, such as a Prometheus, reach it by the name of the service.
    command: [--config, /etc/blinktrack/room.toml, --http-hosts, blinktrack]
    restart: unless-stopped
    ports: ["50051:50051", "8080:8080"]
    environment:
      BLINKTRACK_TOKENS_FILE: /run/secrets/tokens
    secrets: [tokens]
    volumes:
      - ./room:/etc/blinktrack:ro
      - state:/var/lib/blinktrack
      # A device that is replugged gets a new node, which `devices:` would never show. The rules
      # below say which nodes may be opened.
      - /dev:/dev:ro
    device_cgroup_rules:
      - c 189:* rw # USB: the C120, and USB3 Vision cameras
      - c 81:* rw # Video: the DK2's camera, and webcams
      - c 188:* rw # ttyUSB
      - c 166:* rw # ttyACM
      - c 4:64 rw # ttyS0
      - c 4:65 rw # ttyS1
      - c 204:* rw # ttyAMA, on a Raspberry Pi
      # The kernel chooses these two numbers. `deploy/compose-env.sh > deploy/.env` finds them.
      - c ${HIDRAW_MAJOR:?run deploy/compose-env.sh > deploy/.env}:* rw
      - c ${FIREWIRE_MAJOR:?run deploy/compose-env.sh > deploy/.env}:* rw
    # The nodes belong to the host's groups.
    group_add: ["${PLUGDEV_GID}", "${DIALOUT_GID}", "${VIDEO_GID}"]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

secrets:
  tokens:
    file: ./secrets/tokens

volumes:
  state:
