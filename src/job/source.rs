//! The text of a job with its overrides, and the way back from a key to its line.

use super::error::{JobError, Mistake};
use super::key::Key;
use super::overrides::Override;
use super::syntax;
use std::ops::Range;
use toml_edit::{Document, DocumentMut};

#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    /// As written; only this one knows where each value stands.
    written: Document<String>,
    overrides: Vec<Override>,
    /// With the overrides applied.
    pub document: DocumentMut,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Result<Self, JobError> {
        let written = syntax::parse(name, text)?;
        Ok(Self { name: name.into(), document: written.clone().into_mut(), written, overrides: Vec::new() })
    }

    pub fn with(mut self, overrides: &[String]) -> Result<Self, JobError> {
        for argument in overrides {
            self.overrides.push(Override::apply(argument, &mut self.document)?);
        }
        Ok(self)
    }

    /// Points at the `--set` that gave the value at fault, or else at its line.
    pub fn explain(&self, mistake: &Mistake) -> JobError {
        let Mistake { key, in_key, message, notes } = mistake;
        let (span, written_parts) = self.find(key, *in_key);
        let latest = || self.overrides.iter().rev();
        let replaced = latest().find(|set| key.starts_with(&set.key));
        let added = || latest().find(|set| set.key.shared_parts(key) > written_parts);
        if let Some(set) = replaced.or_else(added) {
            let is_about_value = replaced.is_some() && !(*in_key && set.key.starts_with(key));
            return set.error(!is_about_value, message, notes);
        }
        match span {
            Some(span) => JobError::pointing(&self.name, self.written.raw(), span, message, notes),
            None => JobError::in_file(&self.name, message, notes),
        }
    }

    /// Where the key, or else its nearest parent, is written; and how many of the key's parts lead there.
    fn find(&self, key: &Key, in_key: bool) -> (Option<Range<usize>>, usize) {
        let (mut parent, mut span) = (self.written.as_item(), None);
        for (depth, part) in key.parts().iter().enumerate() {
            let Some(item) = part.within(parent) else { return (span, depth) };
            let name = parent.as_table_like().and_then(|table| table.key(&part.label)?.span());
            let (first, second) = if in_key { (name, item.span()) } else { (item.span(), name) };
            span = first.filter(|span| !span.is_empty()).or(second).or(span);
            parent = item;
        }
        (span, key.parts().len())
    }
}
