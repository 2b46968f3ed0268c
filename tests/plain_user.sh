#!/usr/bin/env bash
# Follows the README as a user with no sudo, on a bare Debian that has only git and micromamba: clones the last
# commit, runs laptop.sh, installs, solves and plots with the clone out of the way, and runs tests/run.sh.
# It takes root to make that system, and micromamba on PATH.
#
# Usage: tests/plain_user.sh FOLDER [CTest options]
# The system is made in FOLDER, about 4 GB, and serves again on a later run. CMAKE_* variables reach the build.
set -euo pipefail
# shellcheck source=jobscripts/setup.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/../jobscripts/setup.sh"
[[ ${1:--} != -* ]] || { usage && exit; }

root=$(realpath -m -- "$1")
((EUID == 0)) || fail "only root can make the bare system"
micromamba=$(type -P micromamba) || fail "micromamba is not on PATH"

make_system() {
  [[ ! -e $root ]] || fail "$root exists, but is not a system that this script finished"
  install_packages debootstrap
  say "making a bare Debian in $root"
  debootstrap --variant=minbase --include=git,ca-certificates bookworm "$root" >/dev/null
  chroot "$root" useradd --create-home newcomer
}

# Runs inside, as the user.
follow_readme() {
  set -euxo pipefail
  if type -P sudo c++ cmake mpirun python3 || dpkg-query -W -f '${Package}\n' | grep -e '-dev$'; then exit 1; fi
  cd
  rm -rf grainspec away installed elsewhere
  git clone --quiet file:///srv/grainspec.git
  (cd grainspec && jobscripts/laptop.sh)
  micromamba run --prefix ~/.local/share/grainspec/environment cmake --install grainspec/build \
    --prefix ~/installed >/dev/null

  mv grainspec away
  mkdir elsewhere
  cd elsewhere
  ~/installed/bin/grainspec run --voronoi 8 --size 8 --realizations 4 --output a.h5
  ~/installed/bin/grainspec plot a.h5 --output a.png
  [[ $(head -c 4 a.png) == $'\x89PNG' ]]
  GRAINSPEC_RANKS=2 ~/installed/share/grainspec/jobscripts/laptop.sh
  cd
  mv away grainspec

  cd grainspec
  tests/run.sh "$@"
}

[[ -d $root/home/newcomer ]] || make_system
install -- "$micromamba" "$root/usr/local/bin/"
for file in /etc/hosts /etc/resolv.conf /etc/ssl/certs/ca-certificates.crt; do cp -- "$file" "$root$file"; done
rm -rf -- "$root/srv/grainspec.git"
git clone --quiet --bare "file://$checkout" "$root/srv/grainspec.git"
chroot "$root" chown -R newcomer: /srv/grainspec.git

settings=(HOME=/home/newcomer USER=newcomer PATH=/usr/local/bin:/usr/bin:/bin LANG=C.UTF-8)
for name in "${!CMAKE_@}" {http,https,no}_proxy; do
  [[ -z ${!name:-} ]] || settings+=("$name=${!name}")
done
# The mounts end with the command.
# shellcheck disable=SC2016
unshare --mount bash -euc 'for folder in /dev /proc /sys; do mount --rbind "$folder" "$0$folder"; done
  exec chroot --userspec=newcomer:newcomer "$0" env -i "$@"' \
  "$root" "${settings[@]}" bash -c "$(declare -f follow_readme); follow_readme \"\$@\"" readme "${@:2}"
say "the README's commands work for a plain user"
