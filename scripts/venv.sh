# Sourced by the other scripts. `prepare [dev]` makes .venv match pyproject.toml.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

# The install compiles nothing. Without a cache, every process would compile all that it imports.
if [ -n "${PYTHONDONTWRITEBYTECODE:-}" ]; then
  unset PYTHONDONTWRITEBYTECODE
  export PYTHONPYCACHEPREFIX=${PYTHONPYCACHEPREFIX:-$venv/bytecode}
fi

find_python() {
  for candidate in "${PYTHON:-python3}" python3.13 python3.12 python3.11 python; do
    if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      echo "$candidate"
      return
    fi
  done
  echo "etcs-hil needs Python 3.11 or later. Set PYTHON to its path." >&2
  return 1
}

is_installed() {
  [ -x "$venv/bin/python" ] && [ "$(cat "$1" 2>/dev/null)" = "$(wanted)" ]
}

# The checkout's path counts, because the installed command points at it.
wanted() { echo "$root"; cat "$root/pyproject.toml"; }

prepare() {
  local extra=${1:-} python
  local stamp=$venv/installed${extra:+-$extra}
  is_installed "$stamp" && return
  # Two scripts started together must not install over each other.
  mkdir -p "$venv"
  if command -v flock >/dev/null; then exec 9>"$venv/lock" && flock 9; fi
  if ! is_installed "$stamp"; then
    echo "Setting up $venv ..." >&2
    python=$(find_python) || exit 3
    [ -x "$venv/bin/python" ] || "$python" -m venv "$venv" >&2 || exit 3
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile \
      --editable "$root${extra:+[$extra]}" >&2 || exit 3
    wanted | tee "$venv/installed" >"$stamp"
  fi
  exec 9>&-
}
