//! Links envx for a quick start on Linux. `docs/performance.md` says what each setting saves.
//!
//! Linkers and C libraries differ, so a setting is used only if an empty program links with it, and
//! runs.

use std::env;
use std::path::PathBuf;
use std::process::Command;

const LAYOUT: &str = "packaging/hot-code.ld";
const PREFAULT: &str = "src/sys/prefault.S";

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

fn in_package(path: &str) -> String {
    format!("{}/{path}", variable("CARGO_MANIFEST_DIR"))
}

fn main() {
    println!("cargo::rerun-if-changed={LAYOUT}");
    println!("cargo::rerun-if-changed={PREFAULT}");
    let is_native = variable("HOST") == variable("TARGET");
    let is_glibc = variable("TARGET").ends_with("-linux-gnu");
    if variable("PROFILE") != "release" || !is_native || !is_glibc {
        return;
    }

    if !try_link_arguments(&["-T", &in_package(LAYOUT)]) {
        println!(
            "cargo::warning=this linker cannot use {LAYOUT}, so envx will start a little more slowly"
        );
    }
    // Relocations as a bitmap, in a fiftieth of the size.
    try_link_arguments(&["-Wl,-z,pack-relative-relocs"]);
    if variable("CARGO_CFG_TARGET_FEATURE").contains("crt-static") {
        // See `sys::startup`.
        println!("cargo::rustc-link-arg-bins=-Wl,--wrap=_dl_get_origin");
        if variable("CARGO_CFG_TARGET_ARCH") == "x86_64" {
            try_link_arguments(&[&in_package(PREFAULT), "-Wl,--wrap=_dl_relocate_static_pie"]);
        }
    } else {
        // With the unwinder inside, the loader has no libgcc_s to open.
        let unwinder = "static:-bundle=gcc_eh";
        if empty_program_runs(&[format!("-l{unwinder}")]) {
            println!("cargo::rustc-link-lib={unwinder}");
        }
    }
}

fn try_link_arguments(arguments: &[&str]) -> bool {
    let flags: Vec<_> = arguments
        .iter()
        .map(|argument| format!("-Clink-arg={argument}"))
        .collect();
    let works = empty_program_runs(&flags);
    if works {
        for argument in arguments {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
    works
}

/// With the linker and the flags that the user has configured.
fn empty_program_runs(flags: &[String]) -> bool {
    let program = PathBuf::from(variable("OUT_DIR")).join("empty");
    let source = program.with_extension("rs");
    let configured = variable("CARGO_ENCODED_RUSTFLAGS");
    let mut rustc = Command::new(variable("RUSTC"));
    rustc
        .args(configured.split_terminator('\x1f'))
        .args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")))
        .args(flags)
        .arg("-o")
        .args([&program, &source]);
    let succeeds = |command: &mut Command| command.output().is_ok_and(|end| end.status.success());
    std::fs::write(&source, "fn main() {}").is_ok()
        && succeeds(&mut rustc)
        && succeeds(&mut Command::new(&program))
}
