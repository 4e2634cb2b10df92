//! Writes the part of the `sops` section that holds the data key for each age recipient.

use super::envelope::DataKey;
use crate::format::quote;
use crate::keys::recipient::Recipient;
use crate::problem::Problem;

/// The items of the `age` list, each line starting with `indent`.
pub fn age_items(recipients: &[Recipient], key: &DataKey, indent: &str) -> Result<String, Problem> {
    let mut text = String::new();
    for recipient in recipients {
        let is_plain = !recipient.text.contains(": ")
            && !recipient.text.contains(" #")
            && !recipient.text.ends_with(':');
        let shown = if is_plain {
            recipient.text.clone()
        } else {
            quote::json(&recipient.text)
        };
        text.extend([indent, "- recipient: ", &shown, "\n", indent, "  enc: |\n"]);
        recipient
            .wrap(key.bytes())?
            .lines()
            .for_each(|line| text.extend([indent, "    ", line, "\n"]));
    }
    Ok(text)
}
