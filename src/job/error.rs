//! Mistakes in a job: where, what, and how to mend it.

use super::key::Key;
use super::symbols;
use crate::mesh::text::abridged;
use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::SimpleFile;
use codespan_reporting::term::{self, Config};
use std::ops::Range;

/// A finished message, with the line that it points at and without a leading "error: ".
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct JobError(pub(super) String);

/// A mistake whose line is still to be looked up.
#[derive(Clone, Debug)]
pub struct Mistake {
    pub key: Key,
    /// Whether the key itself is at fault, rather than its value.
    pub in_key: bool,
    pub message: String,
    pub notes: Vec<String>,
}

pub type Checked<T> = Result<T, Mistake>;

impl Mistake {
    pub fn new(key: &Key, message: impl Into<String>) -> Self {
        Self { key: key.clone(), in_key: false, message: message.into(), notes: Vec::new() }
    }

    pub fn in_key(key: &Key, message: impl Into<String>) -> Self {
        Self { in_key: true, ..Self::new(key, message) }
    }

    /// Adds the cure, or a fact that leads to it.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }
}

impl JobError {
    /// The message above the marked line of `text`, and the notes below it.
    pub(super) fn pointing(
        name: &str,
        text: &str,
        span: Range<usize>,
        message: &str,
        notes: &[String],
    ) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        let line_start = text[..start].rfind('\n').map_or(0, |end| end + 1);
        let (before, after) = excerpt(&text[line_start..start], &text[start..line_end]);
        let shown_start = line_start + before.len();
        let marked = after.ceil_char_boundary(span.end.saturating_sub(start).min(after.len()));
        let diagnostic = Diagnostic::error()
            .with_message(abridged(message))
            .with_label(Label::primary((), shown_start..shown_start + marked))
            .with_notes(notes.iter().map(|note| abridged(note)).collect());
        let file = SimpleFile::new(name, format!("{}{before}{after}", &text[..line_start]));
        let rendered = term::emit_into_string(&Config::default(), &file, &diagnostic);
        // The column is that of the whole line, not of the excerpt.
        let line = 1 + text[..line_start].matches('\n').count();
        let [shown, real] = [&before, &text[line_start..start]]
            .map(|left| format!("{name}:{line}:{}\n", 1 + left.chars().count()));
        match rendered.as_deref().ok().and_then(|text| text.strip_prefix("error: ")) {
            Some(rendered) => Self(rendered.replacen(&shown, &real, 1).trim_end().into()),
            None => Self::in_file(name, message, notes),
        }
    }

    /// For a mistake that has no line, such as a missing table.
    pub(super) fn in_file(name: &str, message: &str, notes: &[String]) -> Self {
        let head = format!("{}\n  ┌─ {name}", abridged(message));
        Self(notes.iter().fold(head, |text, note| format!("{text}\n  = {}", abridged(note))))
    }
}

/// The two sides of a marked place in its line, each cut to what fits a terminal.
fn excerpt(before: &str, after: &str) -> (String, String) {
    const WHOLE: usize = 160;
    const BEFORE: usize = 40;
    const AFTER: usize = 70;
    if before.chars().chain(after.chars()).nth(WHOLE).is_none() {
        return (before.into(), after.into());
    }
    let start = before.char_indices().nth_back(BEFORE).map(|(at, _)| format!("…{}", &before[at..]));
    let end = after.char_indices().nth(AFTER).map(|(at, _)| format!("{}…", &after[..at]));
    (start.unwrap_or_else(|| before.into()), end.unwrap_or_else(|| after.into()))
}

/// The cure for an unknown name: the nearest valid one, and the others.
pub fn suggest<'a>(unknown: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 20;
    let valid: Vec<&str> = valid.into_iter().collect();
    let likeness = |name: &str| strsim::jaro_winkler(&unknown.to_lowercase(), &name.to_lowercase());
    let Some(nearest) = valid.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) else {
        return "there are none to choose from".into();
    };
    let listed: Vec<String> = valid.iter().take(LISTED).map(|name| format!("`{name}`")).collect();
    let choices =
        format!("choose from {}{}", listed.join(", "), if valid.len() > LISTED { ", …" } else { "" });
    match symbols::key_for(unknown, &valid).or((likeness(nearest) > 0.7).then(|| nearest.to_string())) {
        Some(meant) => format!("did you mean `{meant}`? Otherwise {choices}"),
        None => choices,
    }
}
