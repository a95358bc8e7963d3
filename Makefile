BUILD_PACKAGES = build-essential pkg-config libhdf5-dev
MPI_PACKAGES = libopenmpi-dev openmpi-bin libclang-dev libmumps-dev libopenblas0-pthread
TEST_PACKAGES = mesa-vulkan-drivers libvulkan1 slurm-wlm munge iproute2 chromium gmsh \
	paraview python3-paraview xvfb xauth libgl1-mesa-dri python3-h5py python3-venv calculix-ccx
PYTHON_TOOLS = ruff==0.17.8 mypy==2.5.0
PEER_PACKAGES = python3-venv libblas3 liblapack3 calculix-ccx
PEER_TOOLS = openseespy==3.7.1.2 numpy
REFERENCE_TOOLS = numpy scipy

CICATRIX = target/release/cicatrix
VENV = target/venv
PEER_VENV = target/compare-venv
REFERENCE_VENV = target/reference-venv
PYTHON_FILES = $(shell find . -name '*.py' -not -path '*/target/*' -not -path './demo/*')

.PHONY: demo test install-check soak compare ratios scaling beam-reference lint test-packages rust
.NOTPARALLEL:

# Solves the paper's self-healing dam into demo/.
demo: rust
	@scripts/install-packages $(BUILD_PACKAGES)
	cargo build --release --locked
	rm -rf demo && mkdir demo
	cd demo && ../$(CICATRIX) new dam-model && ../$(CICATRIX) run dam-model.toml

# With the same features, the benchmarks link the library that the tests built. Criterion then runs each once.
test: lint
	cargo test --release --locked --features mpi,internals
	cargo test --release --locked --features mpi,internals --bench hot_paths
	python3 tests/soak/soak.py 26
	python3 tests/soak/soak.py 12 --solids

# Runs any number of seeded valid jobs. For solids, add ARGS=--solids.
JOBS = 100
soak: rust
	@scripts/install-packages $(BUILD_PACKAGES)
	cargo build --release --locked
	python3 tests/soak/soak.py $(JOBS) $(ARGS)

install-check: rust
	@scripts/install-packages $(BUILD_PACKAGES) git
	scripts/check-install

# Everything uses the release profile, so that the dependencies are compiled for one profile only.
lint: rust test-packages $(VENV)/ready
	cargo fmt --check
	cargo clippy --release --locked --all-targets -- -D warnings
	cargo clippy --release --locked --all-targets --features mpi,internals -- -D warnings
	$(VENV)/bin/ruff check $(PYTHON_FILES)
	$(VENV)/bin/mypy $(PYTHON_FILES)

# Times the beam against OpenSees, and the arch dam against CalculiX, which is slow.
# For a quick look, add ARGS="--case small" or ARGS="--case arch --bricks 28 8 2".
compare: rust $(PEER_VENV)/ready
	cargo build --release --locked
	$(PEER_VENV)/bin/python -B benches/compare.py $(ARGS)

# Measures how time and memory grow, in a section and in a solid.
# For a quick look, add ARGS="--case section --size 16" or ARGS="--case arch --bricks 28 8 2".
ratios: rust
	cargo build --release --locked
	python3 -B benches/ratios.py $(ARGS)

# Compares 1, 2 and 4 MPI ranks on a section. For the jointed arch dam, add ARGS=--solid.
scaling: rust
	@scripts/install-packages $(BUILD_PACKAGES) $(MPI_PACKAGES)
	cargo build --release --locked --features mpi
	python3 -B benches/scaling.py $(ARGS)

# Computes the beam's reference curve again, and compares. To replace the stored one, add ARGS=--write.
beam-reference: $(REFERENCE_VENV)/ready
	$(REFERENCE_VENV)/bin/python -B scripts/beam_reference/rebuild.py $(ARGS)

$(REFERENCE_VENV)/ready: Makefile
	@scripts/install-packages python3-venv
	python3 -m venv $(REFERENCE_VENV)
	$(REFERENCE_VENV)/bin/pip install --quiet --disable-pip-version-check $(REFERENCE_TOOLS)
	touch $@

$(PEER_VENV)/ready: Makefile
	@scripts/install-packages $(BUILD_PACKAGES) $(PEER_PACKAGES)
	python3 -m venv $(PEER_VENV)
	$(PEER_VENV)/bin/pip install --quiet --disable-pip-version-check $(PEER_TOOLS)
	touch $@

test-packages:
	@scripts/install-packages $(BUILD_PACKAGES) $(MPI_PACKAGES) $(TEST_PACKAGES)

rust:
	@command -v cargo >/dev/null || { echo "Install Rust 1.95 or later first: https://rustup.rs" >&2; exit 1; }

$(VENV)/ready: Makefile | test-packages
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check $(PYTHON_TOOLS)
	touch $@

FUZZ_SECONDS = 600
FUZZ_TARGETS = gmsh abaqus stl quantity
FUZZ_SEEDS_gmsh = tests/data/meshes/*.msh
FUZZ_SEEDS_abaqus = tests/data/meshes/*.inp

.PHONY: fuzz
fuzz: $(FUZZ_TARGETS:%=fuzz-%)

# The parsers have no unsafe code, so they need no sanitizer, and hence no nightly compiler.
fuzz-%: rust
	@cargo fuzz --version >/dev/null 2>&1 || cargo install --locked cargo-fuzz
	cp -p fuzz/manifest.toml fuzz/Cargo.toml && cp Cargo.lock fuzz
	mkdir -p fuzz/corpus/$* && cp fuzz/seeds/$*/* $(FUZZ_SEEDS_$*) fuzz/corpus/$*
	cargo fuzz run --sanitizer none $* -- -max_total_time=$(FUZZ_SECONDS) -timeout=20 -print_final_stats=1
