#!/usr/bin/env bash
# Run inside `unshare -rn`, with the far host's command and the near host's as two arguments.
# They get a network namespace each, joined by a veth pair, and monotonic clocks a day apart.
set -euo pipefail
ip link set lo up
clock=(--time --monotonic 86400)
unshare "${clock[@]}" true 2>/dev/null || clock=()
unshare --net "${clock[@]}" --kill-child bash -c "
  until ip addr add 10.0.0.2/24 dev far 2>/dev/null; do sleep 0.1; done
  ip link set far up
  exec $1" &
far=$!
trap 'kill -9 $far' EXIT
until [ "$(readlink /proc/$far/ns/net)" != "$(readlink /proc/$$/ns/net)" ]; do sleep 0.05; done
ip link add near type veth peer name far netns $far
ip addr add 10.0.0.1/24 dev near
ip link set near up
bash -c "$2"
