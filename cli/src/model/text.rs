//! Turns a file's bytes into text, whatever it was saved as.

use std::borrow::Cow;

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes by the byte-order mark, else as `stated`, else as UTF-8. Bytes that are then not UTF-8 are taken
/// as Windows-1252, with a warning, which can affect only names.
pub fn decode<'a>(
    bytes: &'a [u8],
    stated: Option<&'static Encoding>,
    warnings: &mut Vec<String>,
) -> Result<Cow<'a, str>> {
    let is_utf32 = bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF");
    ensure!(!is_utf32, "it is UTF-32 text; save it as UTF-8");
    let (encoding, bytes) = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, mark)), _) => (encoding, &bytes[mark..]),
        // Both formats begin with an ASCII character.
        (None, [1..=127, 0, ..]) => (UTF_16LE, bytes),
        (None, [0, 1..=127, ..]) => (UTF_16BE, bytes),
        (None, _) => (stated.unwrap_or(UTF_8), bytes),
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    if text.is_some() || encoding != UTF_8 {
        return text.with_context(|| format!("it is not {} text, or is cut off", encoding.name()));
    }

    let (mut text, mut first_guess) = (String::new(), None);
    for line in bytes.split_inclusive(|byte| b"\r\n".contains(byte)) {
        if let Ok(line) = str::from_utf8(line) {
            text.push_str(line);
            continue;
        }
        let guess = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
        let line: String =
            line.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), guess(chunk.invalid())]).collect();
        if first_guess.is_none() && !line.trim_start().starts_with('#') {
            first_guess = Some(super::quoted(line.trim()));
        }
        text.push_str(&line);
    }
    let warning = |line| format!("{line} is not UTF-8, and was read as Windows-1252; --encoding names another");
    warnings.extend(first_guess.map(warning));
    Ok(text.into())
}

/// Each line with its number, counted from 1. Lines may end in LF, CRLF or CR.
pub fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    // Concatenated files have a byte-order mark in the middle, and DOS ends a file with Ctrl-Z.
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\x1A');
    (1..).zip(text.lines().flat_map(|line| line.split('\r')).map(move |line| line.trim_matches(is_padding)))
}
