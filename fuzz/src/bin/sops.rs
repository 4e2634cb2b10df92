#![no_main]

thread_local!(static SAMPLE: checks::SopsSample = checks::SopsSample::generate());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [low, high, length, replacement @ ..] = bytes {
        let offset = u16::from_le_bytes([*low, *high]).into();
        SAMPLE.with(|sample| sample.check_splice(offset, (*length).into(), replacement));
    }
});
