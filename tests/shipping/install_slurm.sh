#!/usr/bin/env bash
# Installs Slurm's packages, as root, without starting or enabling the system's own services.
set -euo pipefail
# shellcheck source=jobscripts/setup.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/../../jobscripts/setup.sh"

mapfile -t missing < <(missing_packages slurmctld slurmd slurm-client munge)
((${#missing[@]} > 0)) && [[ ${GRAINSPEC_INSTALL:-1} != 0 ]] && command -v apt-get >/dev/null || exit 0

# Debian's packages ask this program whether they may start a service. One that is there is the owner's.
policy=/usr/sbin/policy-rc.d
if [[ ! -e $policy ]]; then
  trap 'rm -f "$policy"' EXIT
  printf '#!/bin/sh\nexit 101\n' >"$policy"
  chmod +x "$policy"
fi
apt_install "${missing[@]}"
if [[ -d /run/systemd/system ]]; then
  for package in "${missing[@]}"; do
    [[ $package == slurm-client ]] || systemctl --quiet disable "$package" || true
  done
fi
