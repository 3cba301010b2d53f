# Shortcuts over CMake. Each installs the packages that it needs, if they are missing.
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
MAKEFLAGS += --no-print-directory

.PHONY: all demo test bench bench-gpu lint sanitize clean

all:
	@scripts/install-dependencies build
	cmake -S . -B build $(CMAKE_FLAGS)
	cmake --build build -j $(JOBS) --target imexrk_program

demo: all
	build/imexrk run ks --n 2^24 --registers 2 --steps 50

test:
	@scripts/install-dependencies build test
	cmake -S . -B build -DIMEXRK_TESTS=ON $(CMAKE_FLAGS)
	cmake --build build -j $(JOBS)
	ctest --test-dir build -j $(JOBS) --output-on-failure --no-tests=error

bench: all
	cmake --build build -j $(JOBS) --target bench_speed bench_memory bench_controllers
	build/bench/bench_speed
	build/bench/bench_memory
	build/bench/bench_controllers

bench-gpu: all
	cmake --build build -j $(JOBS) --target bench_gpu
	build/bench/bench_gpu

lint:
	@scripts/install-dependencies build test lint
	cmake -S . -B build -DIMEXRK_TESTS=ON $(CMAKE_FLAGS)
	scripts/lint build

# The 17 GB of address space in HugeGrid would need 2 GB of shadow memory, and minutes.
sanitize:
	@scripts/install-dependencies build test
	cmake -S . -B build-sanitize -DIMEXRK_TESTS=ON -DIMEXRK_SANITIZE=ON -DIMEXRK_CUDA=OFF \
	    -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS="-O1 -g1" $(CMAKE_FLAGS)
	cmake --build build-sanitize -j $(JOBS)
	ctest --test-dir build-sanitize -j $(JOBS) --output-on-failure --no-tests=error -E HugeGrid

clean:
	rm -rf build build-sanitize
