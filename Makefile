# Shortcuts over CMake. Each installs the packages that it needs, if they are missing.
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
PREFIX ?= /usr/local
MAKEFLAGS += --no-print-directory

.PHONY: all demo test install package test-packages test-cluster test-aarch64 lint sanitize fuzz clean
.PHONY: bench bench-gpu bench-huge bench-peers bench-ranks gpu-counts papers test-emulation

# A first `make demo` leaves out what it does not need. The next other target puts that back.
LEFT_OUT = MPI FORTRAN $(if $(shell nvidia-smi -L 2>/dev/null | grep '^GPU'),,CUDA)
define configure
	cmake -S . -B build $(if $(wildcard build/demo-only),$(foreach part,MPI FORTRAN CUDA,-UIMEXRK_$(part))) \
	    $(1) $(CMAKE_FLAGS)
	@rm -f build/demo-only
endef

all:
	@scripts/install-dependencies build mpi
	$(call configure)
	cmake --build build -j $(JOBS)

demo:
	@scripts/install-dependencies build plot
ifeq ($(wildcard build/CMakeCache.txt),)
	@mkdir -p build && touch build/demo-only
	cmake -S . -B build $(LEFT_OUT:%=-DIMEXRK_%=OFF) $(CMAKE_FLAGS)
else
	cmake -S . -B build $(CMAKE_FLAGS)
endif
	cmake --build build -j $(JOBS) --target imexrk_program
	build/imexrk run ks --n 2^24 --registers 2 --steps 50
	build/imexrk run ks --length 128 --n 511 --t-end 300 --quiet \
	    --output build/ks.h5 --output-every 0.5
	build/imexrk-plot build/ks.h5

# `make test SKIP=` adds the tests that repeat others on more ranks, more threads or a huge grid.
SKIP ?= On[25]Ranks|test_(two|five)_ranks|WideLapack.OnRanks|portable_3_threads|HugeGrid
test:
	@scripts/install-dependencies build mpi fortran test
	$(call configure,-DIMEXRK_TESTS=ON)
	cmake --build build -j $(JOBS)
	ctest --test-dir build -j $(JOBS) --output-on-failure --no-tests=error --timeout 600 $(if $(SKIP),-E '$(SKIP)')

install: all
	cmake --install build --prefix "$(PREFIX)"

package:
	@scripts/install-dependencies build mpi fortran package
	cmake -S . -B build-package -DIMEXRK_ALL_GPUS=ON -DIMEXRK_PYTHON=/usr/bin/python3 \
	    -DCPACK_PACKAGE_DIRECTORY=$(CURDIR)/build/packages $(CMAKE_FLAGS)
	cmake --build build-package -j $(JOBS) --target package package_source

test-packages:
	@scripts/install-dependencies build mpi fortran plot package
	$(call configure)
	cmake --build build -j $(JOBS)
	tests/package/run build

# The MPI tests with Debian's MPICH, and then both MPIs under a Slurm of one node.
test-cluster: all
	@scripts/install-dependencies test cluster
	cmake -S . -B build-mpich -DIMEXRK_TESTS=ON -DIMEXRK_CUDA=OFF -DIMEXRK_FORTRAN=OFF \
	    -DMPI_EXECUTABLE_SUFFIX=.mpich $(CMAKE_FLAGS)
	cmake --build build-mpich -j $(JOBS) --target mpi_tests mpi_files imexrk_program yield_when_idle
	LD_PRELOAD=$(CURDIR)/build-mpich/tests/mpi/libyield_when_idle.so ctest --test-dir build-mpich \
	    --output-on-failure --no-tests=error -L mpi -LE cuda -E 'Examples|WideLapack'
	tests/cluster/slurm build build-mpich

# Plants bugs in a copy of the CUDA code, one at a time. The emulated tests must catch each.
test-emulation:
	@scripts/install-dependencies build test
	python3 -B tests/cuda/planted_bugs.py

# The library's tests, cross-compiled and run under qemu. The longest are left out.
test-aarch64:
	@scripts/install-dependencies build aarch64
	cmake -S . -B build-aarch64 --toolchain tests/aarch64.cmake -DIMEXRK_TESTS=ON \
	    $(foreach part,PROGRAM IO CUDA MPI FORTRAN,-DIMEXRK_$(part)=OFF) $(CMAKE_FLAGS)
	cmake --build build-aarch64 -j $(JOBS) --target library_tests
	ctest --test-dir build-aarch64 -j $(JOBS) --output-on-failure --no-tests=error \
	    -E 'HugeGrid|avx|_[23]_threads'

# Tables, CSV files and pictures go to build/results.
BENCHES := speed box operators controllers channel tradeoff
bench:
	@scripts/install-dependencies build plot
	@$(MAKE) all
	cmake --build build -j $(JOBS) --target bench_memory bench_peers $(BENCHES:%=bench_%)
	mkdir -p build/results
	cd build/results && for name in memory peers $(BENCHES); do \
	    ../bench/bench_$$name > $$name.txt && cat $$name.txt || exit 1; done
	"$$(scripts/find-python h5py matplotlib)" -B bench/precision.py build/imexrk build/results
	"$$(scripts/find-python h5py matplotlib)" -B bench/pictures.py build/results

papers: all
	cmake --build build -j $(JOBS) --target bench_papers
	build/bench/bench_papers

bench-peers:
	@scripts/install-dependencies build peers
	@$(MAKE) all
	cmake --build build -j $(JOBS) --target bench_peers bench_newton bench_box
	cd build && bench/bench_peers
	build/bench/bench_newton
	build/bench/bench_box arkode

bench-ranks: all
	cmake --build build -j $(JOBS) --target bench_traffic bench_transposes bench_box_ranks
	python3 -B bench/ranks.py build
	mpirun -n 2 build/bench/bench_box_ranks

# 2^31 + 5 points, in 17 GB.
bench-huge: all
	cmake --build build -j $(JOBS) --target bench_huge
	build/bench/bench_huge

# What the GPU's kernels cost, by counting. It needs nvcc and an x86-64 processor, but no GPU.
gpu-counts:
	@scripts/install-dependencies build test lint
	$(call configure,-DIMEXRK_TESTS=ON)
	cmake --build build -j $(JOBS) --target imexrk_program cuda_emulation
	command -v nvdisasm || { "$$(scripts/find-python ensurepip)" -m venv build/cuda-tools && \
	    build/cuda-tools/bin/pip install --quiet 'nvidia-cuda-nvdisasm==13.*'; }
	PATH="$$PATH:$$(echo $(CURDIR)/build/cuda-tools/lib/*/site-packages/nvidia/cu13/bin)" \
	    python3 -B bench/gpu_counts.py build

bench-gpu: all
	cmake --build build -j $(JOBS) --target bench_gpu
	build/bench/bench_gpu

lint:
	@scripts/install-dependencies build mpi fortran test lint peers
	cmake -S . -B build-lint -DIMEXRK_TESTS=ON -DCMAKE_UNITY_BUILD=OFF $(CMAKE_FLAGS)
	scripts/lint build-lint

# The 17 GB of address space in HugeGrid would need 2 GB of shadow memory, and minutes. Of the runs
# on many ranks, those on three are enough.
SANITIZE_TARGETS ?= all
SANITIZE_SKIP ?= HugeGrid
sanitize:
	@scripts/install-dependencies build mpi test
	cmake -S . -B build-sanitize -DIMEXRK_TESTS=ON -DIMEXRK_SANITIZE=ON -DIMEXRK_CUDA=OFF \
	    -DIMEXRK_FORTRAN=OFF -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS="-O2 -g1" $(CMAKE_FLAGS)
	cmake --build build-sanitize -j $(JOBS) --target $(SANITIZE_TARGETS)
	ctest --test-dir build-sanitize -j $(JOBS) --output-on-failure --no-tests=error \
	    -E '$(SANITIZE_SKIP)|Examples.mpi|On[125]Ranks|Answers.test_(one|two|five)'

FUZZ_SECONDS ?= 60
fuzz:
	@scripts/install-dependencies build fuzz
	cmake -S . -B build-fuzz -DCMAKE_C_COMPILER=clang -DIMEXRK_FUZZ=ON -DIMEXRK_SANITIZE=ON \
	    -DIMEXRK_CUDA=OFF -DIMEXRK_FORTRAN=OFF -DIMEXRK_MPI=OFF -DCMAKE_BUILD_TYPE=None \
	    -DCMAKE_C_FLAGS="-g1 -fsanitize=fuzzer-no-link" $(CMAKE_FLAGS)
	cmake --build build-fuzz -j $(JOBS) --target fuzz_readers fuzz_restart
	for name in readers restart; do mkdir -p build-fuzz/$$name && \
	    build-fuzz/tests/fuzz/fuzz_$$name -seed=1 -verbosity=0 -print_funcs=0 -timeout=20 \
	    -print_final_stats=1 -close_fd_mask=3 -max_total_time=$(FUZZ_SECONDS) -dict=tests/fuzz/$$name.dict \
	    -artifact_prefix=$(CURDIR)/build-fuzz/ build-fuzz/$$name || exit 1; done

clean:
	rm -rf build $(addprefix build-,aarch64 fuzz lint mpich package sanitize)
