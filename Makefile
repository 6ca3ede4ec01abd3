# A thin front to CMake. Each target first installs the system packages that it lacks.
BUILD ?= build
JOBS ?= $(shell nproc 2>/dev/null || echo 2)
TARGET ?= all
# Debian's modules belong to this interpreter, which need not be the python3 on PATH.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
MAKEFLAGS += --no-print-directory
export PYTHON

configure = cmake -S . -B $(BUILD) --log-level=WARNING $(CMAKE_FLAGS)
compile = cmake --build $(BUILD) --parallel $(JOBS)
measure = BATTEN_BINARY=$(BUILD)/batten PYTHONPATH=tests/service OPENBLAS_NUM_THREADS=1 $(PYTHON) -B

.PHONY: daemon run test lint bench papers package clean

daemon:
	@scripts/setup.sh build
	@$(configure)
	@$(compile) --target batten

run: daemon
	@scripts/setup.sh run
	@exec scripts/run.sh $(BUILD)/batten

test:
	@scripts/setup.sh build measure test
	@$(configure) -DBATTEN_TESTS=ON
	@$(compile) --target $(TARGET)
	@cd $(BUILD) && ctest --output-on-failure --no-tests=error --parallel $(JOBS) $(CTEST_FLAGS)

lint:
	@scripts/setup.sh build lint
	@$(configure) -DBATTEN_TESTS=ON
	@JOBS=$(JOBS) scripts/lint.sh $(BUILD) $(LINTERS)

bench: daemon
	@scripts/setup.sh measure bench
	@$(measure) tests/bench/run.py $(BENCH_FLAGS)

papers: daemon
	@scripts/setup.sh measure
	@$(measure) tests/bench/papers.py $(PAPERS_FLAGS)

package: daemon
	@scripts/setup.sh package
	@cd $(BUILD) && cpack

clean:
	rm -rf $(BUILD)
