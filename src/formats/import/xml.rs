//! XML as files really are: within limits, in any letter case.

use std::borrow::Cow;
use std::fmt::Display;

use roxmltree::{Document, Node};

use super::hints::Limits;
use crate::error::refuse;
use crate::formats::text::{error_on_line, line_at, too_deep};
use crate::limits::MAX_NESTING;
use crate::{Error, Result};

/// Google Earth opens files that use these prefixes without declaring them, so such files abound.
const LOOSE_PREFIXES: [&str; 4] = ["xsi", "gx", "atom", "kml"];

/// Parses the text and hands its root element to `read`.
pub fn with_root<T>(text: &str, limits: Limits, read: impl FnOnce(Node) -> Result<T>) -> Result<T> {
    check_size(text, limits.xml_elements())?;
    let text = with_prefixes_declared(text.trim_start());
    let document = Document::parse(&text).map_err(|error| match error {
        roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => {
            error_on_line(line_at(&text, text.len()), "the file is cut short")
        }
        _ => error_on_line(
            error.pos().row as usize,
            format!("this is not valid XML: {error}"),
        ),
    })?;
    read(document.root_element())
}

/// The name of the first element, and where that name ends.
pub fn root_name(text: &str) -> Option<(&str, usize)> {
    let (start, tag) = tags(text).next()?;
    let name = tag[1..]
        .split(|letter: char| letter.is_whitespace() || "/>".contains(letter))
        .next()?;
    Some((name.rsplit(':').next()?, start + 1 + name.len()))
}

fn with_prefixes_declared(text: &str) -> Cow<'_, str> {
    let (Some((_, root)), Some((_, name_end))) = (tags(text).next(), root_name(text)) else {
        return text.into();
    };
    let missing = LOOSE_PREFIXES
        .iter()
        .filter(|prefix| !root.contains(&format!("xmlns:{prefix}")));
    let declarations: String = missing
        .map(|prefix| format!(" xmlns:{prefix}='{prefix}'"))
        .collect();
    [&text[..name_end], &declarations, &text[name_end..]]
        .concat()
        .into()
}

/// The parser recurses and holds the whole tree, so depth and size are checked before it runs.
fn check_size(text: &str, most_elements: usize) -> Result<()> {
    let (mut depth, mut elements) = (0_usize, 0);
    for (offset, tag) in tags(text) {
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
            continue;
        }
        elements += 1;
        depth += usize::from(!tag.ends_with("/>"));
        if depth > MAX_NESTING {
            return Err(too_deep(line_at(text, offset)));
        }
        if elements > most_elements {
            refuse!(
                TooLarge,
                "it holds more than the limit of {most_elements} XML elements"
            );
        }
    }
    Ok(())
}

/// Opening and closing tags with their offsets. An unfinished one runs to the end of the text.
fn tags(text: &str) -> impl Iterator<Item = (usize, &str)> {
    const NO_TAGS: [(&str, &str); 4] = [
        ("<!--", "-->"),
        ("<![CDATA[", "]]>"),
        ("<?", "?>"),
        ("<!", ">"),
    ];
    let mut end = 0;
    std::iter::from_fn(move || {
        loop {
            let start = end + text[end..].find('<')?;
            let rest = &text[start..];
            if let Some((open, close)) = NO_TAGS.iter().find(|(open, _)| rest.starts_with(open)) {
                end = start + open.len() + rest[open.len()..].find(close)?;
                continue;
            }
            let mut quote = None;
            let closing = rest.bytes().position(|byte| {
                match quote {
                    Some(open) if byte == open => quote = None,
                    None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
                    _ => {}
                }
                quote.is_none() && byte == b'>'
            });
            end = closing.map_or(text.len(), |length| start + length + 1);
            return Some((start, &text[start..end]));
        }
    })
}

pub fn is(node: Node, name: &str) -> bool {
    node.tag_name().name().eq_ignore_ascii_case(name)
}

pub fn children<'a, 'text>(
    node: Node<'a, 'text>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'text>> {
    node.children().filter(move |&child| is(child, name))
}

pub fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    let found = node
        .attributes()
        .find(|attribute| attribute.name().eq_ignore_ascii_case(name));
    found.map(|attribute| attribute.value().trim())
}

/// All the text inside an element, also where a comment interrupts it.
pub fn content(node: Node) -> String {
    node.descendants()
        .filter(Node::is_text)
        .filter_map(|part| part.text())
        .collect()
}

/// A name comes first among its element's children; a folder can have very many others.
pub fn name_of(node: Node) -> String {
    let early = node.children().take(32).find(|&child| is(child, "name"));
    early.map(content).unwrap_or_default()
}

pub fn line_of(node: Node) -> usize {
    line_at(node.document().input_text(), node.range().start)
}

pub fn error_at(node: Node, message: impl Display) -> Error {
    error_on_line(line_of(node), message)
}
