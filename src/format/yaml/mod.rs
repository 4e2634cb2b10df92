//! YAML events to a tree.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use base64::prelude::{BASE64_STANDARD, Engine};
use granit_parser::{ErrorKind, Event, Marker, Options, Parser, ScalarStyle, ScanError, Span, Tag};

use crate::format::decode;
use crate::format::tree::{Kind, Node, Pair, Scalar, Style, refuse_repeated_keys};
use crate::problem::{Position, Problem};
use crate::support::limits;
use crate::variable::Value;

const QUOTE_IT: &str = "if this is a value, put it in single quotes";
/// The parser's id for "this node has no anchor".
const NO_ANCHOR: usize = 0;

/// One node for each document.
pub fn parse(text: &[u8]) -> Result<Vec<Node>, Problem> {
    build(text, Builder::default())
}

/// A node with an unknown tag is left for whoever reads it to [refuse](Node::refuse_unknown_tag).
pub fn parse_with_any_tags(text: &[u8]) -> Result<Vec<Node>, Problem> {
    build(
        text,
        Builder {
            takes_any_tag: true,
            ..Builder::default()
        },
    )
}

/// Leaves `<<` as a key like any other, for [`with_merges`] to resolve.
pub fn parse_unmerged(text: &[u8]) -> Result<Vec<Node>, Problem> {
    build(
        text,
        Builder {
            merging: Merging::Left,
            ..Builder::default()
        },
    )
}

/// Each comment's text after `#`, in order.
pub fn comments(text: &[u8]) -> Result<Vec<(Position, String)>, Problem> {
    let mut options = Options::default();
    options.max_buffered_comment_events = limits::NODES;
    let mut comments = Vec::new();
    for event in Parser::new_from_str_with_options(decode::utf8(text)?, options) {
        if let (Event::Comment { value, .. }, span) =
            event.map_err(|error| syntax_problem(&error))?
        {
            comments.push((position(span.start), value.into_owned()));
        }
    }
    comments.sort_by_key(|(start, _)| start.line);
    Ok(comments)
}

/// Whether [`with_merges`] merges this pair's value into its map.
pub fn is_merge(pair: &Pair) -> bool {
    &*pair.key == "<<" && matches!(pair.value.kind, Kind::Map(_) | Kind::List(_))
}

pub fn with_merges(node: &Node) -> Result<Node, Problem> {
    let kind = match &node.kind {
        Kind::List(items) => Kind::List(items.iter().map(with_merges).collect::<Result<_, _>>()?),
        Kind::Map(pairs) => {
            let loaded = |pair: &Pair| {
                Ok(Pair {
                    value: with_merges(&pair.value)?,
                    ..pair.clone()
                })
            };
            let loaded = pairs.iter().map(loaded).collect::<Result<_, Problem>>()?;
            Kind::Map(merged(loaded, pairs.iter().position(is_merge))?.into())
        }
        leaf => leaf.clone(),
    };
    Ok(Node {
        start: node.start,
        kind,
    })
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Merging {
    #[default]
    Done,
    Left,
}

fn build(text: &[u8], mut builder: Builder) -> Result<Vec<Node>, Problem> {
    decode::refuse_nul(text)?;
    let mut options = Options::default();
    options.emit_comments = false;
    for event in Parser::new_from_str_with_options(decode::utf8(text)?, options) {
        let (event, span) = event
            .map_err(|error| empty_item(text, &error).unwrap_or_else(|| syntax_problem(&error)))?;
        builder
            .take(event, span)
            .map_err(|problem| problem.at(position(span.start)))?;
    }
    Ok(builder.documents)
}

/// What a node amounts to once its aliases are expanded.
#[derive(Clone, Copy, Default)]
struct Extent {
    nodes: usize,
    bytes: usize,
    depth: usize,
}

#[derive(Clone, Copy)]
enum Shape {
    List,
    Map,
}

/// A collection whose end has not been read.
struct Open {
    shape: Shape,
    start: Position,
    anchor: usize,
    /// In a map, keys and values alternate.
    children: Vec<Node>,
    total_before: Extent,
    deepest_child: usize,
    unknown_tag: Option<Node>,
}

#[derive(Default)]
struct Builder {
    merging: Merging,
    takes_any_tag: bool,
    documents: Vec<Node>,
    open: Vec<Open>,
    anchors: HashMap<usize, (Node, Extent)>,
    total: Extent,
}

impl Builder {
    fn take(&mut self, event: Event, span: Span) -> Result<(), Problem> {
        let start = position(span.start);
        let tag_start = span.tag_start().map_or(start, position);
        match event {
            Event::Scalar {
                value,
                style,
                anchor_id,
                tag,
                ..
            } => {
                // The parser writes `~` where nothing was typed.
                let is_implied = matches!(style, ScalarStyle::Plain { implicit: true, .. });
                let text = if is_implied { "" } else { &value };
                let end = position(span.end);
                let kind = match tag {
                    Some(tag) => {
                        tagged_scalar(text, &tag, end).map_err(|problem| problem.at(tag_start))?
                    }
                    None if matches!(style, ScalarStyle::Plain { .. }) => {
                        Some(self.bare_scalar(text, anchor_id, end)?)
                    }
                    None => Some(scalar(text, Style::String, end)),
                };
                let (node, bytes) = match kind {
                    Some(kind) => (Node { start, kind }, text.len()),
                    None => (self.unknown_tag(tag_start)?, 0),
                };
                let extent = Extent {
                    nodes: 1,
                    bytes,
                    depth: 0,
                };
                self.count(extent)?;
                self.add(node, anchor_id, extent);
            }
            Event::Alias { anchor_id, .. } => {
                let anchored = self.anchors.get(&anchor_id).cloned();
                let (node, extent) =
                    anchored.ok_or_else(|| Problem::new("this alias is inside its own anchor"))?;
                self.count(extent)?;
                self.add(Node { start, ..node }, NO_ANCHOR, extent);
            }
            Event::SequenceStart { anchor_id, tag, .. } => self.begin(
                Shape::List,
                start,
                anchor_id,
                tag.as_deref().zip(Some(tag_start)),
            )?,
            Event::MappingStart { anchor_id, tag, .. } => self.begin(
                Shape::Map,
                start,
                anchor_id,
                tag.as_deref().zip(Some(tag_start)),
            )?,
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => self.end(start)?,
            _ => {}
        }
        Ok(())
    }

    /// A scalar with no quotes and no tag.
    fn bare_scalar(&self, text: &str, anchor: usize, end: Position) -> Result<Kind, Problem> {
        if text.is_empty() && anchor != NO_ANCHOR {
            return Err(
                Problem::new("`&` starts an anchor here, and no value follows it").hint(QUOTE_IT),
            );
        }
        if self.expects_key() && text.starts_with(char::is_whitespace) {
            let problem =
                Problem::new("this line is indented with no-break or other special spaces");
            return Err(problem.hint("indent with ordinary spaces"));
        }
        Ok(match text {
            "~" | "null" | "Null" | "NULL" if !self.expects_key() => Kind::Null,
            _ => scalar(text, Style::Bare, end),
        })
    }

    fn unknown_tag(&self, start: Position) -> Result<Node, Problem> {
        let stand_in = Node {
            start,
            kind: Kind::Scalar(Scalar {
                text: Value::default(),
                style: Style::UnknownTag,
                end: start,
            }),
        };
        if !self.takes_any_tag || self.expects_key() {
            stand_in.refuse_unknown_tag()?;
        }
        Ok(stand_in)
    }

    fn expects_key(&self) -> bool {
        self.open
            .last()
            .is_some_and(|open| matches!(open.shape, Shape::Map) && open.children.len() % 2 == 0)
    }

    fn count(&mut self, extent: Extent) -> Result<(), Problem> {
        self.total.nodes += extent.nodes;
        self.total.bytes += extent.bytes;
        if self.open.len() + extent.depth > limits::NESTING {
            Err(limits::too_deep())
        } else if self.total.bytes > limits::SOURCE_BYTES {
            Err(limits::expands_too_far())
        } else if self.total.nodes > limits::NODES {
            Err(limits::too_many_nodes())
        } else {
            Ok(())
        }
    }

    fn begin(
        &mut self,
        shape: Shape,
        start: Position,
        anchor: usize,
        tag: Option<(&Tag, Position)>,
    ) -> Result<(), Problem> {
        let unknown = tag.filter(|(tag, _)| !matches!(tag.core_suffix(), Some("map" | "seq")));
        let unknown_tag = unknown
            .map(|(_, start)| self.unknown_tag(start))
            .transpose()?;
        let total_before = self.total;
        self.count(Extent {
            nodes: 1,
            bytes: 0,
            depth: 1,
        })?;
        self.open.push(Open {
            shape,
            start,
            anchor,
            children: Vec::new(),
            total_before,
            deepest_child: 0,
            unknown_tag,
        });
        Ok(())
    }

    fn end(&mut self, closer: Position) -> Result<(), Problem> {
        let Some(open) = self.open.pop() else {
            return Ok(());
        };
        let kind = match open.shape {
            Shape::List => Kind::List(open.children.into()),
            Shape::Map if is_word_in_braces(&open.children, open.start, closer) => {
                return Err(
                    Problem::new("`{` starts a map here, and no value follows its key")
                        .at(open.start)
                        .hint(QUOTE_IT),
                );
            }
            Shape::Map => {
                let (pairs, merge_key) = pair_up(open.children)?;
                Kind::Map(
                    merged(pairs, merge_key.filter(|_| self.merging == Merging::Done))?.into(),
                )
            }
        };
        let extent = Extent {
            nodes: self.total.nodes - open.total_before.nodes,
            bytes: self.total.bytes - open.total_before.bytes,
            depth: open.deepest_child + 1,
        };
        self.add(
            open.unknown_tag.unwrap_or(Node {
                start: open.start,
                kind,
            }),
            open.anchor,
            extent,
        );
        Ok(())
    }

    fn add(&mut self, node: Node, anchor: usize, extent: Extent) {
        if anchor != NO_ANCHOR {
            self.anchors.insert(anchor, (node.clone(), extent));
        }
        match self.open.last_mut() {
            Some(parent) => {
                parent.deepest_child = parent.deepest_child.max(extent.depth);
                parent.children.push(node);
            }
            None => self.documents.push(node),
        }
    }
}

/// `{hunter2}` is a map with an empty value, so its text would become part of a name.
fn is_word_in_braces(children: &[Node], opener: Position, closer: Position) -> bool {
    let [
        Node {
            start,
            kind: Kind::Scalar(key),
        },
        _,
    ] = children
    else {
        return false;
    };
    *start != opener && key.end == closer
}

/// `None` for a tag that envx does not know.
fn tagged_scalar(text: &str, tag: &Tag, end: Position) -> Result<Option<Kind>, Problem> {
    let scalar = |text, style| Ok(Some(Kind::Scalar(Scalar { text, style, end })));
    match tag.suffix_in_namespace("tag:yaml.org,2002:").as_deref() {
        Some("str") => scalar(Value::new(text), Style::String),
        Some("int" | "float" | "bool" | "timestamp" | "merge") => {
            scalar(Value::new(text), Style::Bare)
        }
        Some("null") => Ok(Some(Kind::Null)),
        Some("binary") => {
            match BASE64_STANDARD.decode(text.split_ascii_whitespace().collect::<String>()) {
                Ok(bytes) => scalar(Value::new(bytes), Style::String),
                Err(_) => Err(Problem::new("this `!!binary` value is not base64")),
            }
        }
        _ if text.starts_with("$ANSIBLE_VAULT;") => scalar(Value::new(text), Style::String),
        _ => Ok(None),
    }
}

/// The pairs of a map, and which of them is the merge key.
fn pair_up(children: Vec<Node>) -> Result<(Vec<Pair>, Option<usize>), Problem> {
    let mut pairs = Vec::with_capacity(children.len() / 2);
    let mut merge_key = None;
    let mut children = children.into_iter();
    while let (Some(key), Some(value)) = (children.next(), children.next()) {
        key.refuse_unknown_tag()?;
        let Some(text) = key.text() else {
            return Err(Problem::new("a key must be text, not a map or a list")
                .at(key.start)
                .hint(QUOTE_IT));
        };
        if text == "<<" && matches!(&key.kind, Kind::Scalar(scalar) if scalar.style == Style::Bare)
        {
            merge_key = Some(pairs.len());
        }
        pairs.push(Pair {
            key: Rc::from(text),
            start: key.start,
            value,
        });
    }
    refuse_repeated_keys(&pairs)?;
    Ok((pairs, merge_key))
}

/// A map's own keys win over merged ones, and earlier merged maps over later ones.
fn merged(mut pairs: Vec<Pair>, merge_key: Option<usize>) -> Result<Vec<Pair>, Problem> {
    let Some(index) = merge_key else {
        return Ok(pairs);
    };
    let merge = pairs.remove(index);
    let mut taken: HashSet<_> = pairs.iter().map(|pair| pair.key.clone()).collect();
    let mut inherited = Vec::new();
    for map in merge
        .value
        .items()
        .unwrap_or(std::slice::from_ref(&merge.value))
    {
        let not_a_map = || Problem::new("`<<` takes a map or a list of maps").at(merge.start);
        let offered = map.pairs().ok_or_else(not_a_map)?;
        inherited.extend(
            offered
                .iter()
                .filter(|pair| taken.insert(pair.key.clone()))
                .cloned(),
        );
    }
    pairs.splice(index..index, inherited);
    Ok(pairs)
}

fn scalar(text: &str, style: Style, end: Position) -> Kind {
    Kind::Scalar(Scalar {
        text: Value::new(text),
        style,
        end,
    })
}

fn position(marker: Marker) -> Position {
    Position::new(marker.line(), marker.col() + 1)
}

/// `[a,,b]`.
fn empty_item(text: &[u8], error: &ScanError) -> Option<Problem> {
    let (marker, text) = (error.marker(), str::from_utf8(text).ok()?);
    let line = text.lines().nth(marker.line().checked_sub(1)?)?;
    let (before, after) = line.split_at(line.char_indices().nth(marker.col())?.0);
    let problem =
        Problem::new("invalid YAML: there is no item before this comma").at(position(*marker));
    (after.starts_with(',') && before.trim_end().ends_with([',', '[', '{']))
        .then(|| problem.hint(format!("remove the comma; {QUOTE_IT}")))
}

/// The parser's own words are fixed text, but for the kinds that quote a character of the input.
fn syntax_problem(error: &ScanError) -> Problem {
    let problem = match error.kind() {
        ErrorKind::RecursionLimitExceeded => limits::too_deep(),
        ErrorKind::UnknownAnchor => {
            Problem::new("`*` starts an alias here, and no anchor has its name").hint(QUOTE_IT)
        }
        ErrorKind::UnexpectedCharacter { .. } => {
            Problem::new("invalid YAML: this character is not allowed here").hint(QUOTE_IT)
        }
        _ => Problem::new(format!("invalid YAML: {}", error.info())).hint(
            "indent with spaces, and quote a value that holds `: ` or starts with punctuation",
        ),
    };
    problem.at(position(*error.marker()))
}
