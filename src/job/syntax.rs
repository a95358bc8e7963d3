//! TOML as people type it: what can be mended is, and the rest is named.

use super::JobError;
use toml_edit::Document;

pub const CURLY_QUOTES: [char; 8] = ['“', '”', '„', '‘', '’', '‚', '«', '»'];

pub fn parse(name: &str, text: &str) -> Result<Document<String>, JobError> {
    let unix = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let text: String =
        unix.split_inclusive('\n').map(|line| with_slashes(line).unwrap_or(line.into())).collect();
    Document::parse(text.clone()).map_err(|error| {
        let span = error.span().unwrap_or(0..0);
        let start = text[..text.floor_char_boundary(span.start)].rfind('\n').map_or(0, |end| end + 1);
        let cure = cure(text[start..].lines().next().unwrap_or_default());
        let message = format!("the job is not valid TOML: {}", error.message().trim());
        JobError::pointing(name, &text, span, &message, cure.map(String::from).as_slice())
    })
}

/// No file says which code page it is in, so letters that were read as Windows-1252 may be wrong.
pub fn encoding_doubt(bytes: &[u8], text: &str) -> Option<String> {
    let is_unicode = str::from_utf8(bytes).is_ok() || bytes.contains(&0);
    let is_doubtful = |character: char| !character.is_ascii() && !"µ²³°º\u{a0}".contains(character);
    let line =
        text.lines().position(|line| !line.trim_start().starts_with('#') && line.contains(is_doubtful));
    let line = line.filter(|_| !is_unicode)? + 1;
    Some(format!(
        "the job is not UTF-8, so it was read as Windows-1252; if line {line} looks wrong, save it as UTF-8"
    ))
}

/// The line with the backslashes of a `file = "…"` turned, since TOML would read `meshes\beam` as an escape.
fn with_slashes(line: &str) -> Option<String> {
    let start = line.match_indices("file").find_map(|(at, key)| {
        let is_key = line[..at].chars().next_back().is_none_or(|before| " \t.{,".contains(before));
        let value = line[at + key.len()..].trim_start().strip_prefix('=')?.trim_start().strip_prefix('"')?;
        (is_key && !line.trim_start().starts_with(['#']) && !line.starts_with("title"))
            .then_some(line.len() - value.len())
    })?;
    let end = start + line[start..].find('"')?;
    let mut mended = String::from(&line[..start]);
    let path = line[start..end].replace(r"\\", "/");
    for (at, character) in path.char_indices() {
        let is_unicode_escape = || {
            path.get(at + 1..at + 6)
                .and_then(|code| code.strip_prefix('u'))
                .is_some_and(|code| code.bytes().all(|digit| digit.is_ascii_hexdigit()))
        };
        mended.push(if character == '\\' && !is_unicode_escape() { '/' } else { character });
    }
    Some(mended + &line[end..])
}

/// What most likely broke this line.
fn cure(line: &str) -> Option<&'static str> {
    let unquoted: String = line.split('"').step_by(2).collect::<Vec<_>>().join("\"\"");
    let code = unquoted.split('#').next().unwrap_or_default();
    let (key, value) = code.split_once('=').unwrap_or((code, ""));
    let has = |text: &str, pattern: fn(&[u8]) -> bool| text.as_bytes().windows(3).any(pattern);
    Some(
        if line.contains(CURLY_QUOTES) && (code.contains(CURLY_QUOTES) || line.matches('"').count() % 2 == 1)
        {
            "this line has curly quotes, as word processors write them; use straight quotes: \"…\""
        } else if line.trim_start().starts_with("```") {
            "this line is a Markdown fence that was copied with the job; remove it"
        } else if code.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
            "this line has a no-break space; type an ordinary space in its place"
        } else if value.contains(['−', '–']) {
            "this line has a typographic minus sign; type a hyphen: -"
        } else if !value.contains('[')
            && has(value, |w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit())
        {
            "this looks like a decimal comma; write numbers with a decimal point, as in 0.2"
        } else if has(&format!(" {value}"), |w| {
            !w[0].is_ascii_alphanumeric() && w[1] == b'.' && w[2].is_ascii_digit()
        }) || has(&format!("{value} "), |w| {
            w[0].is_ascii_digit() && w[1] == b'.' && !w[2].is_ascii_digit()
        }) {
            "a number needs a digit on each side of its point, as in 0.2 or 2.0"
        } else if value.contains("True") || value.contains("False") {
            "write true and false in lower case"
        } else if line.contains('\\') {
            "a backslash starts an escape between double quotes; use single quotes: '…'"
        } else if value.contains(char::is_alphabetic) && !value.contains(['{', '"']) {
            "text and quantities go between quotes, as in \"30 GPa\""
        } else if key.trim() == "[stage]" {
            "each stage starts with [[stage]], in double brackets"
        } else if !key.is_ascii() || (key.trim().contains(' ') && key.trim_start().starts_with('[')) {
            "a name with spaces or accents goes between quotes, as in [material.\"béton armé\"]"
        } else {
            return None;
        },
    )
}
