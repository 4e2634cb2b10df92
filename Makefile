PREFIX ?= /usr/local
DESTDIR ?=
CARGO ?= cargo
CARGO_TARGET_DIR ?= target

# Recipes read these from the environment, so that a path stays text whatever it holds.
export PREFIX DESTDIR CARGO_TARGET_DIR

BINARY := $(CARGO_TARGET_DIR)/optimised/envx
SOURCES := Cargo.toml Cargo.lock packaging/build $(shell find src completions -type f)

.PHONY: all install uninstall test generate bench dist clean

all: $(BINARY)

$(BINARY): $(SOURCES)
	CARGO='$(CARGO)' packaging/build

install: $(BINARY)
	packaging/install

uninstall:
	packaging/install --remove

test:
	$(CARGO) test

# Rewrites man/envx.1 and completions/ from the definitions in src/cli.
generate:
	ENVX_REGENERATE=1 $(CARGO) test --test envx generated::the_files_are_fresh

bench: $(BINARY)
	benches/run

dist: $(BINARY)
	packaging/dist

clean:
	$(CARGO) clean
	rm -rf dist
