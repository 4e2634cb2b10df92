//! A tree to text, laid out as sops does it. Nothing is encrypted here.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::tree::{Block, Member, Tree};
use crate::crypt::sops::envelope;
use crate::format::tree::Style;
use crate::format::{json, quote};
use crate::problem::Problem;
use crate::variable::Value;

pub fn yaml(root: &Block, indent: usize) -> String {
    let mut writer = Yaml {
        text: String::new(),
        indent,
    };
    writer.map(root, 0);
    writer.text
}

struct Yaml {
    text: String,
    indent: usize,
}

impl Yaml {
    fn map(&mut self, block: &Block, depth: usize) {
        for member in &block.members {
            member
                .above
                .iter()
                .for_each(|comment| self.line(depth, &format!("#{}", lossy(comment))));
            let key = if member.is_merge() {
                "!!merge <<".into()
            } else {
                quote::yaml_key(&member.key)
            };
            // As in sops, the keys of a list's item count for less than a whole step.
            self.member(
                &format!("{key}:"),
                member,
                depth,
                (depth / self.indent + 1) * self.indent,
            );
        }
        block
            .closing
            .iter()
            .for_each(|comment| self.line(depth, &format!("#{}", lossy(comment))));
    }

    fn list(&mut self, block: &Block, depth: usize) {
        for member in &block.members {
            self.comments_in_list(&member.above, depth);
            let start = self.text.len();
            self.member("-", member, depth, depth + 2);
            // A nested block starts on the line of its dash, unless it starts with a comment.
            let opening = format!("{}-\n{}", " ".repeat(depth), " ".repeat(depth + 2));
            if self.text[start..]
                .strip_prefix(&opening)
                .is_some_and(|rest| !rest.starts_with('#'))
            {
                self.text
                    .replace_range(start + depth + 1..start + opening.len(), " ");
            }
        }
        self.comments_in_list(&block.closing, depth);
    }

    fn comments_in_list(&mut self, comments: &[Value], depth: usize) {
        for comment in comments.iter().map(lossy) {
            let sign = if envelope::is_comment(&comment) {
                "- "
            } else {
                "#"
            };
            self.line(depth, &format!("{sign}{comment}"));
        }
    }

    fn member(&mut self, opening: &str, member: &Member, depth: usize, inner_depth: usize) {
        let mut lines = Vec::new();
        let value = match &member.value {
            Tree::Null => " null".into(),
            Tree::Leaf(text, Style::Bare) => format!(" {}", lossy(text)),
            Tree::Leaf(text, _) => match text.expose_text() {
                None => format!(" !!binary {}", BASE64_STANDARD.encode(text.expose())),
                Some(text) if suits_a_block(text) => {
                    lines.extend(text.lines());
                    if text.ends_with('\n') { " |" } else { " |-" }.into()
                }
                Some(text) if needs_no_quotes(text) => format!(" {text}"),
                Some(text) => format!(" {}", quote::json(text)),
            },
            Tree::Map(block) if block.members.is_empty() && block.closing.is_empty() => {
                " {}".into()
            }
            Tree::Map(block) if block.members.is_empty() => " {".into(),
            Tree::List(block)
                if block.members.is_empty()
                    && !block
                        .closing
                        .iter()
                        .any(|comment| envelope::is_comment(&lossy(comment))) =>
            {
                " []".into()
            }
            Tree::Map(_) | Tree::List(_) => String::new(),
        };
        let beside = member
            .beside
            .as_ref()
            .map(|comment| format!(" #{}", lossy(comment)));
        self.line(
            depth,
            &format!("{opening}{value}{}", beside.unwrap_or_default()),
        );
        lines
            .into_iter()
            .for_each(|line| self.line(inner_depth, line));
        match &member.value {
            // Outside the braces, sops would take the comments for the next key's.
            Tree::Map(block) if block.members.is_empty() && !block.closing.is_empty() => {
                self.map(block, inner_depth);
                self.line(depth, "}");
            }
            Tree::Map(block) => self.map(block, inner_depth),
            Tree::List(block) => self.list(block, inner_depth),
            Tree::Null | Tree::Leaf(..) => {}
        }
    }

    fn line(&mut self, depth: usize, text: &str) {
        let indent = " ".repeat(if text.is_empty() { 0 } else { depth });
        self.text.extend([&indent, text, "\n"]);
    }
}

/// A scalar that takes one line, whatever it holds.
pub fn yaml_on_one_line(tree: &Tree) -> String {
    let Tree::Leaf(text, style) = tree else {
        return "null".into();
    };
    let text = lossy(text);
    if *style == Style::Bare || text.starts_with(envelope::PREFIX) && needs_no_quotes(&text) {
        text
    } else {
        quote::json(&text)
    }
}

fn lossy(text: &Value) -> String {
    String::from_utf8_lossy(text.expose()).into()
}

/// Whether `|` keeps it exactly, in an editor that trims lines too.
fn suits_a_block(text: &str) -> bool {
    let is_plain = |line: &str| {
        line.trim_end() == line
            && quote::json(&line.replace(['"', '\\'], "")).len()
                == line.replace(['"', '\\'], "").len() + 2
    };
    text.contains('\n')
        && !text.starts_with(char::is_whitespace)
        && !text.ends_with("\n\n")
        && text.split('\n').all(is_plain)
}

/// Whether every YAML parser reads it as this string.
fn needs_no_quotes(text: &str) -> bool {
    let is_safe = |byte: u8| byte.is_ascii_alphanumeric() || b"_-./:@+=,[] ".contains(&byte);
    let first_word = text
        .split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
        .next()
        .unwrap_or_default();
    let is_version =
        text.split('.').count() == 3 && text.split('.').all(|part| part.parse::<u8>().is_ok());
    let starts_safely = quote::yaml_key(first_word) == first_word || is_version;
    starts_safely
        && text.bytes().all(is_safe)
        && !text.contains(": ")
        && !text.ends_with([':', ' '])
}

pub fn json(root: &Block) -> Result<String, Problem> {
    Ok(json_value(&Tree::Map(root.clone()), 0)? + "\n")
}

fn json_value(tree: &Tree, depth: usize) -> Result<String, Problem> {
    let (block, [open, close]) = match tree {
        Tree::Null => return Ok("null".into()),
        Tree::Leaf(text, style) => {
            let text = text.expose_text().ok_or_else(|| {
                Problem::new("a JSON file cannot hold a clear value that is not UTF-8")
            })?;
            let is_literal = *style == Style::Bare
                && (matches!(text, "true" | "false") || json::is_number(text));
            return Ok(if is_literal {
                text.into()
            } else {
                quote::json(text)
            });
        }
        Tree::Map(block) => (block, ['{', '}']),
        Tree::List(block) => (block, ['[', ']']),
    };
    if !block.closing.is_empty()
        || block
            .members
            .iter()
            .any(|member| !member.above.is_empty() || member.beside.is_some())
    {
        return Err(Problem::new("a JSON file cannot hold comments"));
    }
    let mut lines = Vec::new();
    for Member { key, value, .. } in &block.members {
        let key = if open == '{' {
            quote::json(key) + ": "
        } else {
            String::new()
        };
        lines.push(format!(
            "\n{}{key}{}",
            "\t".repeat(depth + 1),
            json_value(value, depth + 1)?
        ));
    }
    let last_break = if lines.is_empty() {
        String::new()
    } else {
        format!("\n{}", "\t".repeat(depth))
    };
    Ok(format!("{open}{}{last_break}{close}", lines.join(",")))
}

pub fn dotenv(body: &Block, section: &Block) -> Result<String, Problem> {
    let mut text = String::new();
    let comment = |comment: &Value| format!("#{}\n", lossy(comment));
    for Member {
        key,
        value,
        above,
        beside,
        ..
    } in &body.members
    {
        let Tree::Leaf(value, _) = value else {
            return Err(Problem::new(format!(
                "a dotenv file holds only text, and {key} is null, a map or a list"
            )));
        };
        if key.contains(['=', '\n']) || key.starts_with('#') || key.starts_with("sops_") {
            return Err(Problem::new(format!(
                "a SOPS dotenv file cannot hold the name {}",
                key.split('=').next().unwrap_or_default()
            )));
        }
        text.extend(above.iter().chain(beside).map(comment));
        text += &format!("{key}={}\n", lossy(value).replace('\n', "\\n"));
    }
    text.extend(body.closing.iter().map(comment));
    let mut fields = fields(section);
    fields.sort();
    text.extend(
        fields
            .iter()
            .map(|(name, value)| format!("sops_{name}={}\n", value.replace('\n', "\\n"))),
    );
    Ok(text)
}

/// As the dotenv store has them: `age__list_0__map_enc`.
pub fn fields(section: &Block) -> Vec<(String, String)> {
    fn add(name: String, tree: &Tree, found: &mut Vec<(String, String)>) {
        match tree {
            Tree::Null => {}
            Tree::Leaf(text, _) => found.push((name, lossy(text))),
            Tree::Map(block) => block.members.iter().for_each(|member| {
                add(format!("{name}__map_{}", member.key), &member.value, found)
            }),
            Tree::List(block) => (0..).zip(&block.members).for_each(|(index, member)| {
                add(format!("{name}__list_{index}"), &member.value, found)
            }),
        }
    }
    let mut found = Vec::new();
    section
        .members
        .iter()
        .for_each(|member| add(member.key.clone(), &member.value, &mut found));
    found
}
