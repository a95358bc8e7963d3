//! A table of the job whose keys are all known.

use super::error::{Checked, Mistake, suggest};
use super::field::Field;
use super::key::{self, Key};
use super::ledger::Meaning;

pub struct Table<'a>(Field<'a>);

impl<'a> Field<'a> {
    /// An absent table reads as an empty one.
    pub fn table(&self, valid: &[&str]) -> Checked<Table<'a>> {
        for (name, field) in self.children()? {
            if !valid.contains(&name) {
                let within = self.key.as_table();
                let mistake = Mistake::in_key(&field.key, format!("unknown key `{name}` in {within}"));
                return Err(mistake.note(suggest(name, valid.iter().copied())));
            }
        }
        Ok(Table(self.clone()))
    }

    /// The entries of a table whose keys the user chooses, in the order of the file.
    pub fn children(&self) -> Checked<Vec<(&'a str, Self)>> {
        let Some(item) = self.item else { return Ok(Vec::new()) };
        let table = item.as_table_like().ok_or_else(|| match item.is_array_of_tables() {
            true => self.must_be("a table").note(format!("write [{}] in single brackets", self.key)),
            false => {
                self.must_be("a table").note("write its keys under a [heading], or as { key = value, … }")
            }
        })?;
        Ok(table.iter().map(|(name, item)| (name, self.at(self.key.child(name), Some(item)))).collect())
    }

    /// Reads each of the tables `[this.NAME]`.
    pub fn each_named<T>(&self, mut read: impl FnMut(&str, &Self) -> Checked<T>) -> Checked<Vec<T>> {
        let cure =
            || format!("give each its own heading with a name of your choice, as in [{}.NAME]", self.key);
        if self.item.is_some_and(|item| !item.is_table_like()) {
            return Err(self.must_be("a set of named tables").note(cure()));
        }
        let children = self.children()?;
        let mut all = Vec::new();
        for (name, field) in &children {
            if !field.item.is_some_and(|item| item.is_table_like() || item.is_array_of_tables()) {
                let message = format!("`{}` has the key `{name}` where a name should be", self.key);
                return Err(Mistake::in_key(&field.key, message).note(cure()));
            }
            check_name(name, &field.key)?;
            all.push(read(name, field)?);
        }
        Ok(all)
    }

    /// As `each_named`, for tables whose order reaches the results.
    pub fn each_in_order<T>(&self, read: impl FnMut(&str, &Self) -> Checked<T>) -> Checked<Vec<T>> {
        let all = self.each_named(read)?;
        let names: Vec<&str> = self.children()?.iter().map(|&(name, _)| name).collect();
        self.record(Meaning::Text(names.join("\n")));
        Ok(all)
    }

    /// The entries of a list; `shape` says what it should look like.
    pub fn list(&self, shape: &str) -> Checked<Vec<Self>> {
        let list = self.required(shape)?;
        if !list.is_array() && !list.is_array_of_tables() {
            return Err(self.must_be(shape));
        }
        Ok(key::entries(list).map(|(part, entry)| self.at(self.key.join(part), Some(entry))).collect())
    }
}

pub fn check_name(name: &str, key: &Key) -> Checked<()> {
    if name.trim().is_empty() || name.contains(char::is_control) {
        return Err(
            Mistake::in_key(key, format!("{name:?} cannot be a name")).note("use one line of visible text")
        );
    }
    Ok(())
}

impl<'a> Table<'a> {
    pub fn key(&self) -> &Key {
        &self.0.key
    }

    pub fn get(&self, name: &str) -> Field<'a> {
        self.0.at(self.key().child(name), self.0.item.and_then(|item| item.get(name)))
    }

    /// Which of several keys the table has. It may not have two.
    pub fn one_of<'n>(&self, names: &[&'n str]) -> Checked<Option<&'n str>> {
        let (key, mut given) = (self.key(), names.iter().copied().filter(|name| self.get(name).is_given()));
        match (given.next(), given.next()) {
            (Some(first), Some(second)) => {
                Err(Mistake::in_key(&key.child(second), format!("`{key}` has both `{first}` and `{second}`"))
                    .note("keep one; on the command line, `--set KEY=none` removes a key"))
            }
            (only, _) => Ok(only),
        }
    }

    /// Whether the table has the first of two keys, of which it must have exactly one.
    pub fn has_first_of(&self, [first, second]: [&str; 2], cure: &str) -> Checked<bool> {
        let key = self.key();
        let neither = || Mistake::new(key, format!("`{key}` needs `{first}` or `{second}`")).note(cure);
        Ok(self.one_of(&[first, second])?.ok_or_else(neither)? == first)
    }

    /// Refuses keys that are known, but have no effect here.
    pub fn forbid(&self, names: &[&str], reason: &str) -> Checked<()> {
        match names.iter().map(|name| self.get(name)).find(Field::is_given) {
            Some(field) => {
                Err(Mistake::in_key(&field.key, format!("`{}` {reason}", field.key)).note("remove it"))
            }
            None => Ok(()),
        }
    }
}
