PREFIX ?= /usr/local
DESTDIR ?=
CARGO ?= cargo
CARGO_TARGET_DIR ?= target

# Recipes read these from the environment, so that a path stays text whatever it holds.
export PREFIX DESTDIR CARGO_TARGET_DIR

BINARY := $(CARGO_TARGET_DIR)/optimised/envx
SOURCES := Cargo.toml Cargo.lock build.rs packaging/build packaging/hot-code.ld $(shell find src completions -type f)

.PHONY: all install uninstall test generate bench hot-code dist clean

all: $(BINARY)

$(BINARY): $(SOURCES)
	CARGO='$(CARGO)' packaging/build

install: $(BINARY)
	packaging/install

uninstall:
	packaging/install --remove

test:
	$(CARGO) test

# Rewrites man/envx.1, completions/ and schema/ from the definitions in src/.
generate:
	ENVX_REGENERATE=1 $(CARGO) test --test envx generated::the_files_are_fresh

bench: $(BINARY)
	benches/run

# Profiles a start, and rewrites the list of functions that the linker keeps together. Needs valgrind.
hot-code:
	CARGO='$(CARGO)' packaging/build -C strip=none
	$(CARGO) rustc --release --locked --bin envx -- -C strip=none
	python3 -B benches/hot_code.py '$(BINARY)' '$(CARGO_TARGET_DIR)/release/envx' >'$(BINARY).ld'
	mv '$(BINARY).ld' packaging/hot-code.ld
	rm '$(BINARY)'

dist: $(BINARY)
	packaging/dist

clean:
	$(CARGO) clean
	rm -rf dist
