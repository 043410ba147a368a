#!/bin/bash
# Installs what the tests need, builds them in build/, and runs them.
# Arguments go to ctest: scripts/check.sh -L solve
set -euo pipefail
# shellcheck source=scripts/lib/build.sh
source "$(dirname "${BASH_SOURCE[0]}")/lib/build.sh"

ensure_packages "${TEST_PACKAGES[@]}"
configure build -DLOTKA_TESTS=ON
compile build
ctest --test-dir build --parallel "$(job_count)" --output-on-failure --no-tests=error "$@"
