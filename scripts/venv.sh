# shellcheck shell=bash disable=SC1091
# Sourced by the other scripts. `use_venv GROUP...` makes and activates .venv, with these dependency
# groups of pyproject.toml in it.
use_venv() {
    [ -x .venv/bin/pip ] || [ -x .venv/Scripts/pip ] || "${PYTHON:-python3}" -m venv .venv
    if [ -d .venv/Scripts ]; then source .venv/Scripts/activate; else source .venv/bin/activate; fi
    python -m pip install --quiet 'pip>=25.1'
    python -m pip install --quiet "${@/#/--group=}"
}
