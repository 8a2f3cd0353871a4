#!/usr/bin/env bash
# Stands in for ssh between the hosts of hosts.py. As with ssh, the command starts at home with a
# fresh environment, it does not die with the caller, and its end cannot be seen over a cut link.
while [[ $1 == -* ]]; do shift; done
host=$1
shift
setsid --fork --wait nsenter --target "$(<"/run/hosts/$host")" --net --uts --ipc --mount \
  env -i -C /run/home HOME=/run/home PATH=/usr/bin:/bin TMPDIR=/run/local sh -c "$*"
code=$?
while [[ -e /run/hosts/$host.cut ]]; do sleep 0.1; done
exit $code
