# Every target does its own set-up, in .venv and build/, and needs no root. Those for wheels and
# other platforms are in tools/platforms.mk.
#
#   make demo            the main job, on made-up image sets
#   make test            the C++ and Python tests (test-cpp, test-python)
#   make docs            the manual as a site, in build/docs
#   make lint            ruff, mypy, clang-format and clang-tidy
#   make bench           every benchmark, on the data that it can build; DATA=FOLDER adds more
#   make test-package    the installed CMake package, with examples/cpp
#   make test-asan       the C++ tests under ASan and UBSan
#   make test-tsan       the C++ tests under TSan
#   make test-no-avx     the C++ tests on an x86-64 without AVX; needs qemu-user
#   make fuzz            COUNT random cases from number FIRST on, under ASan and UBSan
#   make clean
#
# PYTHON picks the interpreter of a new .venv, NLOPT=OFF leaves NLopt unlinked, WERROR=ON makes
# warnings errors, and PYTEST_ARGS goes to pytest.

PYTHON ?= python3
VENV ?= .venv
NLOPT ?= ON
WERROR ?= OFF
PYTEST_ARGS ?=
DATA ?= bench/data
COUNT ?= 10000
FIRST ?= 0

BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)
PIP := "$(BIN)/python" -m pip --quiet --disable-pip-version-check
CTEST := "$(BIN)/ctest" --output-on-failure --no-tests=error --test-dir

.PHONY: demo test test-cpp test-python lint lint-python lint-cpp docs bench test-package \
	test-asan test-tsan test-no-avx fuzz clean build-tests build-asan

demo: $(VENV)/has-build
	$(call install,.,OFF)
	"$(BIN)/conedist" demo

# Environment: the file has-NAME stands for the dependency group NAME of pyproject.toml.

$(VENV)/ready:
	$(PYTHON) -m venv $(VENV)
	$(PIP) install 'pip>=25.1'
	touch $@

$(VENV)/has-%: pyproject.toml | $(VENV)/ready
	$(PIP) install --group $*
	touch $@

# $(call install,REQUIREMENT,WITH_CPP_TESTS): an editable install that keeps its build tree.
define install
@echo "Building conedist; the first time takes a few minutes"
$(PIP) install --no-build-isolation --editable '$(1)' -Cbuild-dir=build/python \
	-Ccmake.define.CONEDIST_TESTS=$(2) -Ccmake.define.CONEDIST_LINK_NLOPT=$(NLOPT) \
	-Ccmake.define.CONEDIST_WERROR=$(WERROR) -Ccmake.define.CONEDIST_UNIT_PER_FOLDER=ON
endef

build-tests: $(VENV)/has-build $(VENV)/has-test
	$(call install,.[all],ON)

# Tests, lint, the manual and benchmarks

test: test-cpp test-python

test-cpp: build-tests
	$(CTEST) build/python

test-python: build-tests
	"$(BIN)/pytest" $(PYTEST_ARGS)

lint: lint-python lint-cpp

lint-python: build-tests $(VENV)/has-lint
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy"

# clang-tidy reads the library as one unit, since most of its time goes into Eigen's headers.
# It does not know all of GCC's options for a Release build.
lint-cpp: $(VENV)/has-build $(VENV)/has-lint
	"$(BIN)/clang-format" --dry-run --Werror $(shell find cpp tests examples -name '*.[ch]pp')
	$(call configure,lint,$(QUICK) -DCONEDIST_PYTHON=ON -DPython_EXECUTABLE="$(BIN)/python" \
		-Dpybind11_DIR="$$(python -m pybind11 --cmakedir)" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
		-DCMAKE_BUILD_TYPE=RelWithDebInfo)
	sed -n 's/^ *"file": \(".*"\),*$$/\1/p' build/lint/compile_commands.json | sort -u | \
		xargs -n 1 -P $$(getconf _NPROCESSORS_ONLN) clang-tidy --quiet -p build/lint

docs: build-tests $(VENV)/has-docs
	"$(BIN)/sphinx-build" --quiet --fail-on-warning --nitpicky --fresh-env docs build/docs
	@echo "Open build/docs/index.html"

$(VENV)/has-bench: bench/requirements.txt | $(VENV)/ready
	$(PIP) install --requirement $<
	touch $@

bench: $(VENV)/has-build $(VENV)/has-bench
	$(call install,.[all],OFF)
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE "$(BIN)/python" bench/run_all.py "$(DATA)"

# Builds by CMake alone. $(call cmake-build,NAME,OPTIONS) configures and builds build/NAME.

configure = "$(BIN)/cmake" -S . -B build/$(1) -G Ninja --log-level=WARNING \
	-DCMAKE_PREFIX_PATH="$$(echo "$(abspath $(VENV))"/lib/*/site-packages/cmeel.prefix)" \
	-DCONEDIST_LINK_NLOPT=$(NLOPT) $(2)
cmake-build = $(call configure,$(1),$(2)) && "$(BIN)/cmake" --build build/$(1)

QUICK := -DCONEDIST_TESTS=ON
# Without NDEBUG Eigen checks indices and shapes. Sanitizers make GCC warn falsely, hence -w.
sanitized = $(QUICK) -DCMAKE_BUILD_TYPE=None \
	-DCMAKE_CXX_FLAGS="-O1 -g1 -w -fno-omit-frame-pointer -fno-sanitize-recover=all $(1)"
# UBSan's checks of each pointer are left to ASan: they add half to the time of the build.
ASAN := -fsanitize=address,undefined,float-cast-overflow -D_GLIBCXX_ASSERTIONS \
	-fno-sanitize=alignment,null,object-size,pointer-overflow,vptr

build-asan: $(VENV)/has-build
	$(call cmake-build,asan,$(call sanitized,$(ASAN)))

test-asan: build-asan
	$(CTEST) build/asan

fuzz: build-asan
	build/asan/tests/cpp/fuzz_core $(COUNT) $(FIRST)

test-tsan: $(VENV)/has-build
	$(call cmake-build,tsan,$(call sanitized,-fsanitize=thread -DNDEBUG))
	$(CTEST) build/tsan

test-no-avx: build-tests
	CONEDIST_EXPECTED_KERNEL=baseline qemu-x86_64 -cpu Nehalem build/python/tests/cpp/test_core

test-package: $(VENV)/has-build
	$(call cmake-build,package,-DCONEDIST_WERROR=$(WERROR) -DCONEDIST_UNIT_PER_FOLDER=ON)
	rm -rf build/prefix build/example
	"$(BIN)/cmake" --install build/package --prefix build/prefix
	"$(BIN)/cmake" -S examples/cpp -B build/example -G Ninja \
		-DCMAKE_PREFIX_PATH="$(CURDIR)/build/prefix"
	"$(BIN)/cmake" --build build/example
	build/example/example

include tools/platforms.mk

clean:
	rm -rf .venv build dist wheelhouse
