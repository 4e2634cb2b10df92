#![no_main]

use envx::mask::forms;
use envx::variable::Value;

// The input is secrets, then the text, with 0xFF between them. The text's bytes also size the writes.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts: Vec<_> = bytes
        .splitn(4, |byte| *byte == 0xFF)
        .map(Value::new)
        .collect();
    let text = parts.pop().unwrap_or_default();
    parts
        .iter()
        .for_each(|secret| checks::secret_text(secret.expose()));
    let sizes = text.expose().iter().map(|byte| usize::from(*byte) + 1);
    let forms = forms::of_all(&parts);
    checks::masker(&forms.whole, text.expose(), sizes.clone());
    checks::pieces(&forms, text.expose(), sizes);
});
