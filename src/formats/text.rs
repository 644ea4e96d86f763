//! From a file to text, however it was saved, and from users' text to XML.

use std::fmt::Display;
use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::refuse;
use crate::limits::MAX_NESTING;
use crate::{Error, ErrorKind, Result};

/// Decoded text, with `\n` for every line end.
pub struct Text {
    pub content: String,
    /// The bytes are no Unicode and name no code page, so Windows-1252 was assumed.
    pub is_guessed: bool,
}

/// Pipes and zip members can hold more than they claim, so the limit is checked twice.
pub fn read_at_most(source: impl Read, claimed_bytes: u64, limit_bytes: u64) -> Result<Vec<u8>> {
    check_size(claimed_bytes, limit_bytes)?;
    let mut bytes = Vec::with_capacity(claimed_bytes as usize);
    let mut source = source.take(limit_bytes + 1);
    source.read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(bytes.len() as u64, limit_bytes)?;
    Ok(bytes)
}

pub fn check_size(size_bytes: u64, limit_bytes: u64) -> Result<()> {
    if size_bytes > limit_bytes {
        let limit_mb = limit_bytes as f64 / 1e6;
        refuse!(TooLarge, "it is larger than the limit of {limit_mb} MB");
    }
    Ok(())
}

pub fn unreadable(error: io::Error) -> Error {
    ErrorKind::File.because(format!("cannot be read: {error}"))
}

/// Unicode is recognised by itself; `legacy` is for bytes that are not Unicode.
pub fn decode(bytes: &[u8], legacy: Option<&'static Encoding>) -> Text {
    let mut is_guessed = false;
    let decoded = match (wide_encoding(bytes), str::from_utf8(bytes)) {
        (Some(encoding), _) => encoding.decode(bytes).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => {
            let named = legacy.or_else(|| declared_in_xml(bytes));
            let named = named.or_else(|| is_mostly_utf8(bytes).then_some(UTF_8));
            is_guessed = named.is_none();
            named.unwrap_or(WINDOWS_1252).decode(bytes).0
        }
    };
    // DOS programs end a file with Ctrl-Z, and terminals pad theirs with zeros.
    let trimmed = decoded
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\0', '\u{1a}']);
    let content = if trimmed.contains('\r') {
        let joined = trimmed.replace("\r\r\n", "\n").replace("\r\n", "\n");
        joined.replace('\r', "\n")
    } else {
        trimmed.to_owned()
    };
    Text {
        content,
        is_guessed,
    }
}

/// UTF-16 shows in its byte-order mark, or else in the zero halves of ASCII letters.
fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// A stray byte, pasted from elsewhere, should not garble every other letter.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let balance = bytes.utf8_chunks().map(|chunk| {
        let sound = chunk.valid().chars().filter(|letter| !letter.is_ascii());
        sound.count() as isize - chunk.invalid().len() as isize
    });
    balance.sum::<isize>() >= 0
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(declaration.split(|&byte| byte == b'>').next()?).ok()?;
    let (_, rest) = declaration.split_once("encoding")?;
    let encoding = Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())?;
    // The caller has found the bytes to be neither UTF-8 nor UTF-16, whatever they declare.
    (!encoding.name().starts_with("UTF")).then_some(encoding)
}

/// The line, from 1, that holds this byte.
pub fn line_at(text: &str, offset: usize) -> usize {
    let before = text.bytes().take(offset);
    1 + before.filter(|&byte| byte == b'\n').count()
}

pub fn error_on_line(line: usize, message: impl Display) -> Error {
    ErrorKind::File.because(format!("line {line}: {message}"))
}

/// Refuses brackets so deep that a recursive parser would run out of stack.
pub fn check_nesting(text: &str) -> Result<()> {
    let mut depth = 0_usize;
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ => continue,
        }
        if depth > MAX_NESTING {
            return Err(too_deep(line_at(text, offset)));
        }
    }
    Ok(())
}

pub fn too_deep(line: usize) -> Error {
    ErrorKind::TooLarge.because(format!(
        "line {line}: it is nested deeper than the limit of {MAX_NESTING} levels"
    ))
}

/// A length to a tenth, with no decimal where it is whole: `3.5 m`, `60 m`.
pub fn metres(length_m: f64) -> String {
    format!("{} m", (length_m * 10.0).round() / 10.0)
}

/// Letters and digits alone, in lower case: `No-Fly zone` and `no_fly_zone` are one word.
pub fn squashed(text: &str) -> String {
    let kept = text.chars().filter(|letter| letter.is_alphanumeric());
    kept.flat_map(char::to_lowercase).collect()
}

/// At most `letters` of a text, on one line and with nothing that would steer a terminal.
pub fn one_line(text: &str, letters: usize) -> String {
    let words = text.split(|letter: char| letter.is_whitespace() || letter.is_control());
    let spaced = words
        .filter(|word| !word.is_empty())
        .flat_map(|word| std::iter::once(' ').chain(word.chars()));
    let mut rest = spaced.skip(1);
    let mut line: String = rest.by_ref().take(letters).collect();
    line.extend(rest.next().map(|_| '…'));
    line
}

/// A piece of a file, quoted for a message.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", one_line(text, 60))
}

/// Text that is safe in XML content and attributes. What XML cannot hold becomes a space.
pub fn escape_xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&apos;"),
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => escaped.push(' '),
            _ => escaped.push(letter),
        }
    }
    escaped
}
