# Wheels, other platforms, old dependencies and the last release. All are slow, and none is in CI.
#
#   make wheel           an sdist in dist/, and manylinux_2_28 wheels for PYTHONS in wheelhouse/
#   make test-wheel      each of them in a new environment, with the Python tests
#   make bench-wheel     the wheel's speed beside a source build's
#   make test-lowest     the Python tests on the lowest versions that pyproject.toml declares
#   make test-lock       a lock file made here, as uv would install it on six platforms
#   make test-release    the tests of RELEASE on the present code, and the files that it stores
#   make time-install    pip install from a git URL, beside RELEASE
#   make test-clang      the C++ tests with Clang and libc++
#   make test-windows    the C++ tests for Windows; needs wine
#   make build-macos     links the C++ tests for macOS on ARM
#   make test-arm        the C++ tests on ARM; needs qemu-user
#   make wheel-arm       wheels for Linux on ARM
#   make test-wheel-arm  one of them, on Debian's Python for ARM; needs qemu-user

PYTHONS ?= 3.10 3.11 3.12 3.13 3.14 3.14t
RELEASE ?= b96d18a

MACHINE := $(shell uname -m)
TOOLS := $(VENV)/has-build $(VENV)/has-wheel
OWN_PYTHON = $$(python -c 'import sys; print(*sys.version_info[:2], sep=".")')
wheels = "$(BIN)/python" tools/build_wheels.py

.PHONY: wheel test-wheel bench-wheel test-lowest test-lock test-release time-install \
	test-clang test-windows build-macos test-arm wheel-arm test-wheel-arm own-wheel

wheel: $(TOOLS)
	"$(BIN)/uv" build --sdist --python "$(BIN)/python"
	$(wheels) $(MACHINE) $(PYTHONS)

wheel-arm: $(TOOLS)
	$(wheels) aarch64 $(PYTHONS)

own-wheel: $(TOOLS)
	$(wheels) $(MACHINE) $(OWN_PYTHON)

test-wheel: wheel
	"$(BIN)/python" tools/try_wheels.py $(PYTEST_ARGS) --pythons $(PYTHONS)

test-wheel-arm: wheel-arm
	bash tools/try_arm_wheel.sh $(PYTEST_ARGS)

test-lowest: $(TOOLS)
	$(wheels) $(MACHINE) $(firstword $(PYTHONS))
	"$(BIN)/python" tools/try_wheels.py $(PYTEST_ARGS) --lowest --pythons $(firstword $(PYTHONS))

test-lock: $(TOOLS)
	"$(BIN)/python" tools/try_lock.py $(filter-out %t,$(PYTHONS))

test-release: own-wheel
	"$(BIN)/python" tools/against_release.py $(RELEASE) $(PYTEST_ARGS)

bench-wheel: own-wheel
	"$(BIN)/python" tools/compare_speed.py "$(DATA)"

time-install: | $(VENV)/ready
	"$(BIN)/python" tools/time_install.py $(RELEASE)

# $(call zig-build,NAME,TARGET): the core and its tests. zig's own cache lends the wheels' objects.
zig-build = $(call cmake-build,$(1),$(QUICK) -DCONEDIST_LINK_NLOPT=OFF -DCONEDIST_WERROR=ON \
	-DCMAKE_TOOLCHAIN_FILE=cmake/zig.cmake -DZIG_TARGET=$(2) \
	-DZIG="$$(echo "$(abspath $(VENV))"/lib/*/site-packages/ziglang/zig)")

test-clang: $(TOOLS)
	$(call zig-build,clang,$(MACHINE)-linux-gnu.2.28)
	$(CTEST) build/clang

test-windows: $(TOOLS)
	$(call zig-build,windows,x86_64-windows-gnu)
	export WINEPREFIX="$(CURDIR)/build/wine" WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='; \
		wineboot --init >/dev/null 2>&1; $(CTEST) build/windows; status=$$?; \
		wineserver --wait; exit $$status

build-macos: $(TOOLS)
	$(call zig-build,macos,aarch64-macos.11.0)

# With musl the programs are static, so the emulator needs no libraries for ARM.
test-arm: $(TOOLS)
	$(call zig-build,arm,aarch64-linux-musl)
	CONEDIST_EXPECTED_KERNEL=neon $(CTEST) build/arm
