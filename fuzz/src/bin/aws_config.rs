#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    checks::settings::aws_config(bytes);
});
