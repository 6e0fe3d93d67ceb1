//! Bytes to text, however an editor saved it.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Result, fail};
use crate::memory;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and ends every line with LF.
pub fn decode_text(bytes: &[u8]) -> Result<String> {
    let (encoding, body) = detect(bytes)?;
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(body.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    let (outcome, _) = decoder.decode_to_string_without_replacement(body, &mut text, true);
    let text = with_line_feeds(text.into());
    if outcome != DecoderResult::InputEmpty {
        let line = text.matches('\n').count() + 1;
        let name = encoding.name();
        fail!("line {line} is not valid {name}; save the file as UTF-8");
    }
    Ok(text.into_owned())
}

/// As [`decode_text`], but clean UTF-8 is not copied. Cells are ASCII in every code page, so a
/// title in an unknown one does no harm.
pub(crate) fn decode_matrix_text(bytes: Vec<u8>) -> Result<String> {
    let (encoding, body) = detect(&bytes)?;
    let needs_decoding = encoding != UTF_8 || body.len() < bytes.len();
    if needs_decoding || !bytes.is_ascii() || bytes.contains(&b'\r') {
        memory::expect(3 * bytes.len())?;
    }
    if needs_decoding {
        return decode_text(&bytes);
    }
    let text = match String::from_utf8(bytes) {
        Ok(text) => text,
        Err(error) => WINDOWS_1252.decode(error.as_bytes()).0.into_owned(),
    };
    Ok(with_line_feeds(text.into()).into_owned())
}

/// Whether the start of a file could be text.
pub(crate) fn could_be_text(head: &[u8]) -> bool {
    !head.contains(&0) || !matches!(detect(head), Ok((encoding, _)) if encoding == UTF_8)
}

fn detect(bytes: &[u8]) -> Result<(&'static Encoding, &[u8])> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        fail!("the text is UTF-32; save the file as UTF-8");
    }
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return Ok((encoding, &bytes[mark..]));
    }
    // ASCII in UTF-16 has a zero in every second byte, and UTF-8 text has none at all.
    let units = bytes.chunks_exact(2).take(2048);
    let mostly_zero = |at: usize| units.clone().filter(|u| u[at] == 0).count() * 2 > units.len();
    let encoding = match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    };
    Ok((encoding, bytes))
}

fn with_line_feeds(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text
    }
}
