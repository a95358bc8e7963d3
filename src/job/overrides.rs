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
    /// The value is read as TOML, else as a string. An empty one removes the key.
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
        let is_root = self.key.parts().is_empty();
        self.key = self.key.join(part.clone());
        if rest.is_empty() {
            replace(parent, &part, value);
            return Ok(());
        }
        if part.within(parent).is_none()
            && let Some(table) = parent.as_table_like_mut()
        {
            let mut implicit = Table::new();
            implicit.set_implicit(true);
            table.insert(name, if is_root { Item::Table(implicit) } else { InlineTable::new().into() });
        }
        match part.index {
            Some(index) => self.descend(&mut parent[index], rest, value),
            None => self.descend(&mut parent[name], rest, value),
        }
    }

    /// What `name` stands for in `parent`. Only a table can gain an entry.
    fn part_of(&self, parent: &Item, name: &str, may_add: bool) -> Result<Part, (String, String)> {
        let within = if self.key.parts().is_empty() { "the job".into() } else { format!("`{}`", self.key) };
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
    let as_toml = text.parse().or_else(|_| text.replace(CURLY_QUOTES, "\"").parse());
    // A path such as "meshes\beam.msh" means its backslashes.
    let path = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
    let path = path.filter(|path| {
        path.contains('\\') && !path.contains(r"\\") && !path.contains('"') && !path.contains(r"\u")
    });
    (!text.is_empty()).then(|| path.map_or_else(|| as_toml.unwrap_or_else(|_| text.into()), Value::from))
}

/// Puts `value` in the place of an entry, keeping the comment beside it; or removes the entry.
pub fn replace(parent: &mut Item, part: &Part, value: Option<Value>) {
    let old_decor = part.within(parent).and_then(Item::as_value).map(|old| old.decor().clone());
    let value = value.map(|mut value| {
        *value.decor_mut() = old_decor.clone().unwrap_or_default();
        value
    });
    match (parent, part.index, value) {
        (Item::ArrayOfTables(tables), Some(index), None) => drop(tables.remove(index)),
        (Item::ArrayOfTables(tables), Some(index), Some(Value::InlineTable(table))) => {
            if let Some(old) = tables.get_mut(index) {
                old.clear();
                old.extend(table);
            }
        }
        (parent, Some(index), value) => {
            parent.make_value();
            match (parent.as_array_mut(), value) {
                (Some(list), Some(value)) => drop(list.replace(index, value)),
                (list, _) => drop(list.map(|list| list.remove(index))),
            }
        }
        (parent, None, Some(value)) if old_decor.is_some() => parent[&part.label] = value.into(),
        (parent, None, value) => {
            let Some(table) = parent.as_table_like_mut() else { return };
            match value {
                Some(value) => drop(table.insert(&part.label, value.into())),
                None => drop(table.remove(&part.label)),
            }
        }
    }
}
