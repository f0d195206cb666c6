#!/usr/bin/env bash
# Runs the ARM wheel under qemu-user, on Debian's own Python for arm64. The packages are unpacked in
# build/arm-root, with no root and no change to the system. Any arguments go to pytest, and then the
# extras are installed too.
set -euo pipefail
cd "$(dirname "$0")/.."
unset PYTHONDONTWRITEBYTECODE
root=$PWD/build/arm-root

if [ ! -x "$root/usr/bin/python3" ]; then
  mkdir -p "$root"/apt/{lists,archives}/partial
  touch "$root/apt/status"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=1
    -o APT::Sandbox::User="$(id -un)" -o Dir::State="$root/apt" -o Dir::Cache="$root/apt"
    -o Dir::State::status="$root/apt/status")
  "${apt[@]}" update
  "${apt[@]}" install --download-only --no-install-recommends python3 libstdc++6
  for package in "$root"/apt/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
fi

# The tests start further interpreters by the name that this one was given.
cat >"$root/usr/bin/emulated" <<EOF
#!/bin/sh
exec qemu-aarch64 -L '$root' -0 "\$0" '$root/usr/bin/python3' "\$@"
EOF
chmod +x "$root/usr/bin/emulated"
python=$root/usr/bin/emulated

version=$("$python" -c 'import sys; print(*sys.version_info[:2], sep=".")')
packages=$root/usr/local/lib/python$version/dist-packages
wheel=$(echo wheelhouse/conedist-*-cp"${version/./}"-*_aarch64.whl)
install=(uv pip install --quiet --target "$packages" --python-version "$version"
  --python-platform aarch64-manylinux_2_28 --only-binary :all:)

auditwheel show "$wheel"
rm -rf "$packages"
"${install[@]}" "$wheel"
"$python" tools/check_wheel.py eigen libcxx libcxxabi libunwind zig
if [ $# -gt 0 ]; then
  "${install[@]}" "${wheel}[all]" --group test
  "$python" -m pytest "$@"
fi
