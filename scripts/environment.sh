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
