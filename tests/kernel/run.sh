#!/usr/bin/env bash
# Boots Debian in QEMU with no network, and runs guest/ there on the built .deb and image. The
# arguments go to pytest. It needs root, for mmdebstrap and buildah.
set -euo pipefail
cd "$(dirname "$0")/../.."

readonly FOLDER=$PWD/build/kernel
readonly RELEASED=5e04c9d # The commit of 0.1.0, from which the upgrade is tested.
readonly GUEST_PACKAGES=linux-image-amd64,systemd-sysv,udev,dbus,kmod,python3-pytest,v4l-utils,libinput-tools,docker.io,docker-compose,apparmor
DEB=$(echo "$PWD/build/package/blinktrack_$(<VERSION)"_*.deb)
readonly DEB

say() { printf '==> %s\n' "$*" >&2; }

build_released_package() {
  [[ -f $FOLDER/released.deb ]] && return
  say "Building the .deb of release 0.1.0"
  mkdir -p "$FOLDER/released"
  git archive $RELEASED | tar -xC "$FOLDER/released"
  "$FOLDER/released/dev" package deb >/dev/null
  mv "$FOLDER"/released/build/package/*.deb "$FOLDER/released.deb"
  rm -rf "$FOLDER/released"
}

# The root has all that the packages depend on, and starts whatever the second disk holds.
build_root() {
  local needs lists
  needs="$(dpkg-deb --field "$DEB" Depends), $(dpkg-deb --field "$FOLDER/released.deb" Depends)"
  [[ -f $FOLDER/root.id && $(<"$FOLDER/root.id") == "$GUEST_PACKAGES $needs" ]] && return
  say "Making the guest's root from this machine's package sources"
  rm -rf "$FOLDER/root" "$FOLDER/root.img"
  mapfile -t lists < <(find /etc/apt -name 'sources.list' -o -name 'debian.sources')
  needs=$(sed 's/ *([^)]*)//g; s/ *|[^,]*//g; s/ //g' <<<"$needs")
  mmdebstrap --quiet --variant=apt --include="$GUEST_PACKAGES,$needs" bookworm "$FOLDER/root" "${lists[@]}"
  cp -L "$FOLDER/root/vmlinuz" "$FOLDER/root/initrd.img" "$FOLDER"
  cp tests/kernel/kernel-test.service "$FOLDER/root/etc/systemd/system/"
  rm "$FOLDER"/root/etc/systemd/system/multi-user.target.wants/{docker,containerd}.service
  mke2fs -q -t ext4 -d "$FOLDER/root" "$FOLDER/root.img" 6G
  rm -rf "$FOLDER/root"
  echo "$GUEST_PACKAGES $(dpkg-deb --field "$DEB" Depends), $(dpkg-deb --field "$FOLDER/released.deb" Depends)" >"$FOLDER/root.id"
}

# The Dockerfile's last stage, with the .deb that is already built in place of its first.
build_image() {
  local stage=$FOLDER/stage
  cmp -s "$DEB" "$stage/source/build/package/blinktrack.deb" && return
  install -D "$DEB" "$stage.new/source/build/package/blinktrack.deb"
  tools/image.sh --build-context "build=$stage.new"
  rm -rf "$stage"
  mv "$stage.new" "$stage"
}

build_payload() {
  local payload=$FOLDER/payload
  rm -rf "$payload" "$payload.img"
  mkdir "$payload"
  cp -r tests/kernel/guest deploy build/release/tests/kernel/gadget "$FOLDER/released.deb" "$payload"
  cp "$DEB" "$payload/built.deb"
  ln build/package/blinktrack-image.tar "$payload/image.tar"
  echo "pytest-3 -v -p no:cacheprovider --color=no --tb=short /mnt/guest ${*@Q}" >"$payload/command"
  mke2fs -q -t ext4 -d "$payload" "$payload.img" 2G
  rm -rf "$payload"
}

boot() {
  say "Booting. The kernel's log is $FOLDER/console.log"
  timeout 3600 qemu-system-x86_64 -nic none -display none -no-reboot -accel "${QEMU_ACCEL:-tcg}" -cpu max -smp 2 -m 3G \
    -kernel "$FOLDER/vmlinuz" -initrd "$FOLDER/initrd.img" \
    -append "root=/dev/vda rw console=ttyS0 panic=-1 systemd.wants=kernel-test.service" \
    -drive "file=$FOLDER/root.img,format=raw,if=virtio,snapshot=on" \
    -drive "file=$FOLDER/payload.img,format=raw,if=virtio,snapshot=on" \
    -serial "file:$FOLDER/console.log" -serial stdio </dev/null | tee "$FOLDER/tests.log"
  grep -q '^The kernel tests passed' "$FOLDER/tests.log"
}

mkdir -p "$FOLDER"
build_released_package
build_root
build_image
build_payload "$@"
boot
