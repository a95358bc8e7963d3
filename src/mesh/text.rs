//! The one place where a file's bytes become text, and where that text is cut to fit a message.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
///
/// Plain UTF-8 is not copied. Line ends are left as they are.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Some(encoding) = utf16(bytes) {
        return encoding.decode_with_bom_removal(bytes).0;
    }
    let bytes = bytes.strip_prefix(UTF_8_MARK).unwrap_or(bytes);
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// A piece of a file, short and printable enough for a message.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(60).map(|c| if c.is_control() { '?' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(60).is_some() { "…" } else { "" })
}

/// A sentence without its middle, if it quotes so much that it is longer than any of our own.
pub(crate) fn abridged(sentence: &str) -> String {
    const LONGEST: usize = 1000;
    const KEPT: usize = 200;
    if sentence.len() <= LONGEST {
        return sentence.into();
    }
    let (head, tail) =
        (sentence.floor_char_boundary(KEPT), sentence.ceil_char_boundary(sentence.len() - KEPT));
    format!("{} … {}", &sentence[..head], &sentence[tail..])
}

pub(super) const UTF_8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The byte order, if this is UTF-16. Without a mark, the zero halves of its ASCII characters give it away.
pub(super) fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return [UTF_16LE, UTF_16BE].contains(&encoding).then_some(encoding);
    }
    let pairs = bytes[..bytes.len().min(1024)].as_chunks::<2>().0;
    let zeros = |half: usize| pairs.iter().filter(|pair| pair[half] == 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(high, _)| 4 * zeros(high) > pairs.len() && zeros(high) > 8 * zeros(1 - high))
        .map(|(_, encoding)| encoding)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "young = \"3e4 N/mm²\"\r\nsize = \"5 µm\" # “Süd”\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            let marked = format!("{mark}{TEXT}");
            assert_eq!(decode(marked.as_bytes()), TEXT);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = marked.encode_utf16().flat_map(order).collect();
                assert_eq!(decode(&bytes), TEXT);
            }
        }
        assert_eq!(decode(&WINDOWS_1252.encode(TEXT).0), TEXT);
        assert_eq!(decode(b""), "");
    }
}
