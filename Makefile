# The short way in. CMake does the building; tools/provision installs what each goal lacks.
BUILD ?= build
JOBS ?= $(shell nproc)
PREFIX ?= /usr/local
VENV ?= build/venv
PYTHON = $(VENV)/bin/python

.PHONY: all demo install package conformance bench test-programs test sanitize races lint format clean
MAKEFLAGS += --no-print-directory

all:
	@tools/provision build
	@test -f $(BUILD)/build.ninja || cmake -S . -B $(BUILD) -G Ninja $(CMAKE_FLAGS)
	@cmake --build $(BUILD) -j $(JOBS)

demo: all
	@examples/demo.sh $(BUILD)

test-programs:
	@tools/provision build test
	@tools/provision-python $(VENV) tests/requirements.txt
	@tools/provision-node $(VENV)/node tests/node/package.json
	@cmake -S . -B $(BUILD) -G Ninja -DCOSTEP_TESTS=ON -DCOSTEP_TEST_PYTHON=$(abspath $(PYTHON)) \
	  --log-level=WARNING $(CMAKE_FLAGS)
	@cmake --build $(BUILD) -j $(JOBS)

test: test-programs
	@ctest --test-dir $(BUILD) -j $(JOBS) --output-on-failure
	@COSTEP_BUILD=$(BUILD) $(PYTHON) -m pytest -q -n $(JOBS)

install: all
	@cmake --install $(BUILD) --prefix $(PREFIX) --strip
	@test -n "$(DESTDIR)" || test "$$(id -u)" -ne 0 || ldconfig

# The Debian package and the wheel go to build/packages.
package: all
	@tools/provision package
	@cpack --config $(BUILD)/CPackConfig.cmake -B $(BUILD)/packages
	@rm -rf $(BUILD)/packages/_CPack_Packages
	@test -x $(VENV)/bin/pip || python3 -m venv $(VENV)
	@$(PYTHON) -m pip wheel --quiet --no-deps --wheel-dir $(BUILD)/packages .

conformance: all
	@test -n "$(BUILDINGS)" || { echo "Usage: make conformance BUILDINGS=<folder>" >&2; exit 2; }
	@python3 tools/conformance.py $(BUILD) "$(BUILDINGS)"

# GROUPS picks some of the benchmarks: make bench GROUPS=models
bench: all
	@tools/provision bench
	@tools/provision-python $(VENV) bench/requirements.txt
	@cmake --build $(BUILD) -j $(JOBS) --target bench_programs
	@$(PYTHON) bench $(BUILD) $(GROUPS)

sanitize:
	@$(MAKE) test BUILD=build/sanitize CMAKE_FLAGS="-DCOSTEP_SANITIZE=address,undefined"

# What starts threads, under ThreadSanitizer. Its memory layout needs fixed addresses. It cannot see
# the C library's lock on the time zone, which is not read again if TZ is set.
races: export TZ = UTC0
races:
	@$(MAKE) test-programs BUILD=build/races CMAKE_FLAGS=-DCOSTEP_SANITIZE=thread
	@setarch -R ctest --test-dir build/races --output-on-failure -R 'gather|run|thread|trace'
	@COSTEP_BUILD=build/races setarch -R $(PYTHON) -m pytest -q -n $(JOBS) tests/cli/test_master.py

lint:
	@tools/provision lint
	@tools/provision-python $(VENV) tools/requirements.txt
	@tools/provision-node $(VENV)/biome tools/package.json
	@tools/lint $(BUILD) $(VENV)

format:
	@tools/provision lint
	@tools/provision-python $(VENV) tools/requirements.txt
	@git ls-files -co --exclude-standard '*.c' '*.h' '*.cpp' | xargs clang-format -i
	@$(VENV)/bin/ruff format -q

clean:
	rm -rf build
