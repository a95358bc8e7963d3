//! `--set KEY=VALUE`: one change to the job's TOML, which keeps its comments.

use super::error::{JobError, suggest};
use super::key::{self, Key, Part};
use super::syntax::CURLY_QUOTES;
use toml_edit::{DocumentMut, InlineTable, Item, Table, Value};

const FLAG: &str = "--set ";

/// Deeper than any key of a job.
const DEEPEST: usize = 16;

#[derive(Clone, Debug)]
pub struct Override {
    argument: String,
    /// Where the `=` stands in the argument.
    equals: usize,
    pub key: Key,
}

impl Override {
    /// The value is read as TOML, else as a string. The word `none` removes the key.
    pub fn apply(argument: &str, document: &mut DocumentMut) -> Result<Self, JobError> {
        let outside_quotes = |&at: &usize| argument[..at].matches('"').count().is_multiple_of(2);
        let equals = argument.match_indices('=').map(|(at, _)| at).find(outside_quotes);
        let mut set =
            Self { argument: argument.into(), equals: equals.unwrap_or(argument.len()), key: Key::default() };
        let names = key::split(&argument[..set.equals]);
        if equals.is_none() || names.len() > DEEPEST || names.iter().any(String::is_empty) {
            let cure = "for example: --set \"material.concrete.young=30 GPa\"";
            return Err(set.error(true, "`--set` takes KEY=VALUE", &[cure.into()]));
        }
        let value = parse_value(argument[set.equals + 1..].trim());
        match set.descend(document.as_item_mut(), &names, value) {
            Ok(()) => Ok(set),
            Err((message, cure)) => Err(set.error(true, &message, &[cure])),
        }
    }

    pub fn error(&self, in_key: bool, message: &str, notes: &[String]) -> JobError {
        let span = if in_key { 0..self.equals } else { self.equals + 1..self.argument.len() };
        let span = FLAG.len() + span.start..FLAG.len() + span.end;
        JobError::pointing("command line", &format!("{FLAG}{}", self.argument), span, message, notes)
    }

    fn descend(
        &mut self,
        parent: &mut Item,
        names: &[String],
        value: Option<Value>,
    ) -> Result<(), (String, String)> {
        let Some((name, rest)) = names.split_first() else { return Ok(()) };
        let part = self.part_of(parent, name, value.is_some())?;
        self.key = self.key.join(part.clone());
        let is_table = !rest.is_empty() || value.as_ref().is_some_and(Value::is_inline_table);
        if let Some(table) = parent.as_table_like_mut().filter(|table| is_table && !table.contains_key(name))
        {
            // An inline table would be printed ahead of its siblings' headings, and so change their order.
            let mut headed = Table::new();
            headed.set_implicit(!rest.is_empty());
            table.insert(
                name,
                if self.key.parts().len() <= 2 { Item::Table(headed) } else { InlineTable::new().into() },
            );
        }
        match (rest, part.index) {
            ([], _) => replace(parent, &part, value),
            (_, Some(index)) => self.descend(&mut parent[index], rest, value)?,
            (_, None) => self.descend(&mut parent[name], rest, value)?,
        }
        Ok(())
    }

    /// What `name` stands for in `parent`. Only a table can gain an entry.
    fn part_of(&self, parent: &Item, name: &str, may_add: bool) -> Result<Part, (String, String)> {
        let within = self.key.as_table();
        if let Some(table) = parent.as_table_like() {
            return match may_add || table.contains_key(name) {
                true => Ok(Part::named(name)),
                false => Err((
                    format!("{within} has no `{name}` to remove"),
                    suggest(name, table.iter().map(|(name, _)| name)),
                )),
            };
        }
        if !parent.is_array() && !parent.is_array_of_tables() {
            return Err((
                format!("{within} is a value, so it has no `{name}`"),
                format!("set {within} itself"),
            ));
        }
        let parts: Vec<Part> = key::entries(parent).map(|(part, _)| part).collect();
        let numbered = || parts.get(name.parse::<usize>().ok()?.checked_sub(1)?);
        parts.iter().find(|part| part.label == name).or_else(numbered).cloned().ok_or_else(|| {
            (
                format!("{within} has no entry `{name}`"),
                suggest(name, parts.iter().map(|part| part.label.as_str())),
            )
        })
    }
}

fn parse_value(text: &str) -> Option<Value> {
    // A path such as "meshes\beam.msh" means its backslashes.
    let is_path =
        |inner: &&str| inner.contains('\\') && !["\"", r"\\", r"\u"].iter().any(|part| inner.contains(part));
    match text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).filter(is_path) {
        Some(path) => Some(path.into()),
        None if text == "none" => None,
        None => {
            Some(text.parse().or_else(|_| text.replace(CURLY_QUOTES, "\"").parse()).unwrap_or(text.into()))
        }
    }
}

/// Puts `value` in the place of an entry, keeping its heading or the comment beside it; or removes the entry.
pub fn replace(parent: &mut Item, part: &Part, value: Option<Value>) {
    let Some(mut value) = value else { return remove(parent, part) };
    if parent.is_array_of_tables() && !value.is_inline_table() {
        parent.make_value();
    }
    let old = match part.index {
        Some(index) => &mut parent[index],
        None => &mut parent[&part.label],
    };
    *value.decor_mut() = old.as_value().map(|old| old.decor().clone()).unwrap_or_default();
    match (old, value) {
        (Item::Table(table), Value::InlineTable(entries)) => {
            table.clear();
            table.extend(entries);
            table.fmt();
        }
        (old, value) => *old = value.into(),
    }
}

fn remove(parent: &mut Item, part: &Part) {
    match (parent, part.index) {
        (Item::ArrayOfTables(tables), Some(index)) => drop(tables.remove(index)),
        (Item::Value(Value::Array(list)), Some(index)) => drop(list.remove(index)),
        (parent, _) => drop(parent.as_table_like_mut().map(|table| table.remove(&part.label))),
    }
}
