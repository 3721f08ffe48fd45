# Shared by the scripts here: a virtual environment with the project installed in it.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# ensure_environment FOLDER EXTRAS: sets $environment, and installs again if pyproject.toml changed.
ensure_environment() {
  environment="$root/$1"
  local stamp="$environment/installed-$2"
  if ! cmp -s "$root/pyproject.toml" "$stamp"; then
    echo "Installing Intervals into $1; this happens once." >&2
    [ -x "$environment/bin/pip" ] || "${PYTHON:-python3}" -m venv "$environment"
    "$environment/bin/pip" install --quiet --disable-pip-version-check --editable "$root[$2]" >&2
    cp "$root/pyproject.toml" "$stamp"
  fi
}

# ensure_qt_libraries [x11]: Qt links to system libraries, which gui/requirements.py lists.
# As root on Debian or Ubuntu, install those that are missing; otherwise name them and stop.
ensure_qt_libraries() {
  local missing
  missing=$("$environment/bin/python" -c 'import sys
from intervals_gui.requirements import absent_packages
print(*absent_packages("x11" in sys.argv))' "$@")
  [ -n "$missing" ] || return 0
  if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
    echo "Qt needs system libraries. On Debian or Ubuntu: sudo apt-get install $missing" >&2
    exit 2
  fi
  echo "Installing Qt's system libraries: $missing" >&2
  apt-get update -qq >&2
  # shellcheck disable=SC2086
  DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing fonts-dejavu-core >&2
}
