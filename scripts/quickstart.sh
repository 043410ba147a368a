#!/bin/bash
# Installs what lotka needs, builds it in build/, and runs a first model.
set -euo pipefail
# shellcheck source=scripts/lib/build.sh
source "$(dirname "${BASH_SOURCE[0]}")/lib/build.sh"

options=()
[[ -f build/CMakeCache.txt ]] || options=(-DLOTKA_TESTS=OFF)
configure build "${options[@]}"
compile build

show() {
  echo
  echo "\$ build/bin/lotka $*"
  build/bin/lotka "$@"
}
show run lotka-volterra --points 11
show plot lotka-volterra --to 200 -o build/lotka-volterra.svg

cat <<TEXT

lotka is ready, and its first picture is $PWD/build/lotka-volterra.svg. Next:

  export PATH="$PWD/build/bin:\$PATH"
  lotka list models
  lotka explore rosenzweig-macarthur
  lotka --help
TEXT
