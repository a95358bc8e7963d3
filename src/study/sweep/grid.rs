//! The combinations of a sweep.

use serde::{Deserialize, Serialize};

pub const MOST_RUNS: usize = 10_000;

/// A key, and the values that it takes, as typed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Varied {
    pub key: String,
    pub values: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid(pub Vec<Varied>);

impl Grid {
    /// From arguments `KEY=V1,V2,…`.
    pub fn new(arguments: &[String]) -> Result<Self, String> {
        let mut keys: Vec<Varied> = Vec::new();
        for argument in arguments {
            let mistake = |what: &str| format!("--vary {argument}: {what}");
            let (key, list) = argument.split_once('=').ok_or_else(|| mistake("write KEY=V1,V2,…"))?;
            let values = split(list).ok_or_else(|| mistake("a bracket or a quote is not closed"))?;
            if values.iter().any(String::is_empty) {
                return Err(mistake("a value is empty; write KEY=V1,V2,…"));
            }
            if keys.iter().any(|earlier| earlier.key == key.trim()) {
                return Err(mistake("this key is varied twice; give all its values in one list"));
            }
            keys.push(Varied { key: key.trim().into(), values });
        }
        let runs = keys.iter().fold(1, |runs: usize, key| runs.saturating_mul(key.values.len()));
        if runs > MOST_RUNS {
            return Err(format!("these values make {runs} runs, and a sweep takes {MOST_RUNS}; split it"));
        }
        Ok(Self(keys))
    }

    pub fn runs(&self) -> usize {
        self.0.iter().map(|key| key.values.len()).product()
    }

    /// Each key's value in a run, counted from 0. The last key changes fastest.
    pub fn values(&self, run: usize) -> impl Iterator<Item = (&str, &str)> {
        let mut runs_a_value = self.runs();
        self.0.iter().map(move |Varied { key, values }| {
            runs_a_value /= values.len();
            (key.as_str(), values[run / runs_a_value % values.len()].as_str())
        })
    }

    /// Such as "duration = 3h, size = 2": each key by as few of its last parts as tell it from the others.
    pub fn label(&self, run: usize) -> String {
        let short = |key: &'_ str| {
            let is_own =
                |&dot: &usize| self.0.iter().filter(|other| other.key.ends_with(&key[dot..])).count() == 1;
            key.rmatch_indices('.').map(|(dot, _)| dot).find(is_own).map_or(0, |dot| dot + 1)
        };
        self.values(run)
            .map(|(key, value)| format!("{} = {value}", &key[short(key)..]))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The `KEY=VALUE` overrides of a run.
    pub fn settings(&self, run: usize) -> Vec<String> {
        self.values(run).map(|(key, value)| format!("{key}={value}")).collect()
    }
}

/// Parts a list at the commas outside brackets and quotes. None if one of those stays open.
fn split(list: &str) -> Option<Vec<String>> {
    let (mut values, mut start) = (Vec::new(), 0);
    let (mut depth, mut quote, mut previous) = (0usize, None, ',');
    for (at, character) in list.char_indices() {
        match (quote, character) {
            (Some('"'), '"') if previous == '\\' => {}
            (Some(open), _) => quote = quote.filter(|_| character != open),
            // Within a word, such as a file's name, a quote is a letter like any other.
            (None, '"' | '\'') if ",[{= ".contains(previous) => quote = Some(character),
            (None, '[' | '{' | '(') => depth += 1,
            (None, ']' | '}' | ')') => depth = depth.checked_sub(1)?,
            (None, ',') if depth == 0 => {
                values.push(list[std::mem::replace(&mut start, at + 1)..at].trim().into())
            }
            _ => {}
        }
        previous = character;
    }
    values.push(list[start..].trim().into());
    (depth == 0 && quote.is_none()).then_some(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid(arguments: &[&str]) -> Result<Grid, String> {
        Grid::new(&arguments.iter().map(|&argument| argument.into()).collect::<Vec<_>>())
    }

    #[test]
    fn the_last_key_changes_fastest() {
        let grid = grid(&["a=1,2", "b=x, y, z"]).unwrap();
        let runs: Vec<_> = (0..grid.runs()).map(|run| grid.settings(run).join(" ")).collect();
        assert_eq!(runs, ["a=1 b=x", "a=1 b=y", "a=1 b=z", "a=2 b=x", "a=2 b=y", "a=2 b=z"]);
    }

    #[test]
    fn labels_are_short_but_tell_keys_apart() {
        let grid = grid(&["m.fracture.energy=1", "m.healing.energy=2", "stage.rest.duration=3h"]).unwrap();
        assert_eq!(grid.label(0), "fracture.energy = 1, healing.energy = 2, duration = 3h");
    }

    #[test]
    fn commas_in_brackets_and_quotes_stay() {
        let values = ["[[0, 1], [2, 3]]", "{ F = \"1,5 kN\", a = ']' }", "'a,b'", r#""x\",y""#, "Jo's.msh"];
        assert_eq!(split(&values.join(",")).unwrap(), values);
    }

    #[test]
    fn mistakes_are_named() {
        let many = format!("={}1", "1,".repeat(200));
        for (arguments, words) in [
            (vec!["a"], "KEY=V1,V2"),
            (vec!["a=1,,2"], "empty"),
            (vec!["a=[1,2"], "not closed"),
            (vec!["a=1", "a=2"], "twice"),
            (vec![&format!("a{many}"), &format!("b{many}")], "40401 runs"),
        ] {
            assert!(grid(&arguments).unwrap_err().contains(words), "{words}");
        }
    }
}
