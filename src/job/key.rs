//! The address of a value in a job, such as `stage.rest.duration`.

use std::fmt;
use toml_edit::Item;

#[derive(Clone, Debug, Default)]
pub struct Key(Vec<Part>);

#[derive(Clone, Debug)]
pub struct Part {
    /// A table's key; or in a list, the entry's name, else its number from 1.
    pub label: String,
    /// The position in a list.
    pub index: Option<usize>,
}

impl Part {
    pub fn named(name: &str) -> Self {
        Self { label: name.into(), index: None }
    }

    pub fn entry(index: usize, entry: &Item) -> Self {
        let name = entry.get("name").and_then(Item::as_str);
        Self { label: name.map_or_else(|| (index + 1).to_string(), String::from), index: Some(index) }
    }

    pub fn within<'a>(&self, parent: &'a Item) -> Option<&'a Item> {
        match self.index {
            Some(index) => parent.get(index),
            None => parent.get(&self.label),
        }
    }

    fn same_as(&self, other: &Self) -> bool {
        self.index == other.index && (self.index.is_some() || self.label == other.label)
    }
}

impl Key {
    pub fn of(names: &[&str]) -> Self {
        Self(names.iter().copied().map(Part::named).collect())
    }

    pub fn join(&self, part: Part) -> Self {
        Self(self.0.iter().cloned().chain([part]).collect())
    }

    pub fn child(&self, name: &str) -> Self {
        self.join(Part::named(name))
    }

    pub fn parts(&self) -> &[Part] {
        &self.0
    }

    pub fn last_label(&self) -> &str {
        self.0.last().map_or("", |part| &part.label)
    }

    /// How many leading parts the two keys have in common.
    pub fn shared_parts(&self, other: &Self) -> usize {
        self.0.iter().zip(&other.0).take_while(|(a, b)| a.same_as(b)).count()
    }

    pub fn starts_with(&self, prefix: &Self) -> bool {
        self.shared_parts(prefix) == prefix.0.len()
    }

    /// The table with this key, as a message names it.
    pub fn as_table(&self) -> String {
        if self.0.is_empty() { "the job".into() } else { format!("`{self}`") }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let quoted = self.0.iter().map(|part| toml_edit::Key::new(&part.label).to_string());
        formatter.write_str(&quoted.collect::<Vec<_>>().join("."))
    }
}

/// The names in a dotted key. Unlike TOML, it needs quotes only around a name that holds a dot.
pub fn split(dotted: &str) -> Vec<String> {
    match toml_edit::Key::parse(dotted) {
        Ok(keys) => keys.iter().map(|key| key.get().into()).collect(),
        Err(_) => dotted.split('.').map(|name| name.trim().into()).collect(),
    }
}

/// The entries of a list or of an array of tables.
pub fn entries(list: &Item) -> impl Iterator<Item = (Part, &Item)> {
    (0usize..).map_while(|index| list.get(index).map(|entry| (Part::entry(index, entry), entry)))
}
