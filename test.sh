#!/usr/bin/env bash
# Runs all tests: those in Rust, and then the Python package's, in a virtual environment that it makes in `target`.
# With `--python` it runs only the latter, and hands further arguments to pytest.
set -euo pipefail
cd "$(dirname "$0")"

if [[ ${1:-} == --python ]]; then shift; else cargo test --workspace --no-fail-fast; fi

# With the tests, features are those of `cargo test`, so only the extension is left to compile. maturin would choose
# others, and compile the shaders again.
cargo build --workspace --lib --tests
target=$(cargo metadata --format-version 1 --no-deps |
  python3 -c 'import json, sys; print(json.load(sys.stdin)["target_directory"])')

venv=$target/venv
if ! cmp -s python/tests/requirements.txt "$venv/requirements.txt" || ! "$venv/bin/python" -c '' 2>/dev/null; then
  python3 -m venv --clear "$venv"
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile -r python/tests/requirements.txt
  cp python/tests/requirements.txt "$venv/"
fi

# The package as a wheel would install it.
package=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("platlib"))')/tegula
[[ $OSTYPE == darwin* ]] && ending=dylib || ending=so
rm -rf "$package"
cp -R python/tegula "$package"
cp "$target/debug/libtegula_py.$ending" "$package/_native.abi3.so"

"$venv/bin/python" -m pytest "$@"
