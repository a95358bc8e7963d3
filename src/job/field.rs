//! One key of the job, read as a number, a quantity or a word.

use super::error::{Checked, Mistake, suggest};
use super::key::Key;
use super::ledger::{Meaning, OpenLedger};
use super::range::Range;
use super::space::Space;
use super::units::{self, Dimension, UnitError};
use std::ops::RangeInclusive;
use toml_edit::{Item, Value};

/// Squares and products of larger numbers, or of their inverses, would overflow in the solver.
const LARGEST: f64 = 1e30;

#[derive(Clone)]
pub struct Field<'a> {
    pub key: Key,
    /// None where the job leaves the key out.
    pub item: Option<&'a Item>,
    pub ledger: &'a OpenLedger,
}

fn bare_number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

/// Programs that write jobs sometimes put numbers between quotes.
pub fn bare_or_quoted(value: &Value) -> Option<f64> {
    bare_number(value).or_else(|| value.as_str()?.trim().parse().ok())
}

impl<'a> Field<'a> {
    pub fn at(&self, key: Key, item: Option<&'a Item>) -> Self {
        Self { key, item, ledger: self.ledger }
    }

    pub fn is_given(&self) -> bool {
        self.item.is_some()
    }

    pub fn record(&self, meaning: Meaning) {
        self.ledger.borrow_mut().record(&self.key, meaning);
    }

    /// Keeps a mistake until it is known whether the body is of one of these kinds.
    pub fn unfit_for(&self, spaces: &[Space], mistake: impl Fn() -> Mistake) {
        self.ledger.borrow_mut().misfits.add(spaces, mistake);
    }

    pub fn mistake(&self, complaint: impl std::fmt::Display) -> Mistake {
        Mistake::new(&self.key, format!("`{}` {complaint}", self.key))
    }

    pub fn must_be(&self, shape: &str) -> Mistake {
        self.mistake(format!("must be {shape}"))
    }

    pub fn required(&self, shape: &str) -> Checked<&'a Item> {
        self.item.ok_or_else(|| {
            self.mistake("is missing").note(format!("add `{}`, as {shape}", self.key.last_label()))
        })
    }

    pub fn optional<T>(&self, read: impl FnOnce(&Self) -> Checked<T>) -> Checked<Option<T>> {
        self.item.map(|_| read(self)).transpose()
    }

    /// Text that is not recorded, since its meaning is something else.
    pub fn word(&self) -> Checked<String> {
        const SHAPE: &str = "text in quotes";
        let item = self.required(SHAPE)?;
        let numeral = || item.as_value().and_then(bare_number).map(|number| number.to_string());
        item.as_str().map(String::from).or_else(numeral).ok_or_else(|| self.must_be(SHAPE))
    }

    pub fn text(&self) -> Checked<String> {
        self.word().inspect(|text| self.record(Meaning::Text(text.clone())))
    }

    /// The first of the choices is the default.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Checked<T> {
        let word = self.optional(Self::word)?.unwrap_or(choices[0].0.into());
        let plain = word.trim().to_lowercase().replace([' ', '_'], "-");
        let &(name, choice) = choices.iter().find(|(name, _)| *name == plain).ok_or_else(|| {
            self.mistake(format!("cannot be `{word}`"))
                .note(suggest(&word, choices.iter().map(|&(name, _)| name)))
        })?;
        self.record(Meaning::Text(name.into()));
        Ok(choice)
    }

    pub fn flag_or(&self, default: bool) -> Checked<bool> {
        let flag = self.item.map_or(Some(default), Item::as_bool);
        let flag = flag.ok_or_else(|| self.must_be("true or false, without quotes"))?;
        self.record(Meaning::Text(flag.to_string()));
        Ok(flag)
    }

    pub fn count_or(&self, default: usize, valid: RangeInclusive<usize>) -> Checked<usize> {
        let number = self.item.map_or(Some(default as f64), |item| item.as_value().and_then(bare_or_quoted));
        let count =
            number.filter(|number| *number >= 0.0 && number.fract() == 0.0).map(|whole| whole as usize);
        let count = count.filter(|count| valid.contains(count)).ok_or_else(|| {
            self.must_be(&format!("a whole number from {} to {}", valid.start(), valid.end()))
        })?;
        self.record(Meaning::Text(count.to_string()));
        Ok(count)
    }

    /// In SI. A `Dimension::Ratio` is a bare number.
    pub fn quantity(&self, dimension: Dimension, range: Range) -> Checked<f64> {
        let value = self.in_range(self.si_value(dimension)?, dimension, range)?;
        self.record(Meaning::Number { value, dimension, range, bare_unit: None });
        Ok(value)
    }

    pub fn quantity_or(&self, value: f64, dimension: Dimension, range: Range) -> Checked<f64> {
        if self.is_given() {
            return self.quantity(dimension, range);
        }
        self.record(Meaning::Number { value, dimension, range, bare_unit: None });
        Ok(value)
    }

    /// A length in `mesh.unit`, which has the size `unit`; or one that carries its own unit.
    pub fn mesh_length(&self, unit: f64, range: Range) -> Checked<f64> {
        let value = match self.required("a number in the mesh's unit")?.as_str() {
            Some(text) if units::parse(text, Dimension::Ratio).is_err() => {
                self.si_value(Dimension::Length)?
            }
            _ => unit * self.si_value(Dimension::Ratio)?,
        };
        let value = self.in_range(value, Dimension::Ratio, range)?;
        self.record(Meaning::Number { value, dimension: Dimension::Length, range, bare_unit: Some(unit) });
        Ok(value)
    }

    pub fn in_range(&self, value: f64, dimension: Dimension, range: Range) -> Checked<f64> {
        if value.is_nan() || value.abs() > LARGEST {
            Err(self.must_be("a finite number of ordinary size"))
        } else if !range.contains(value) {
            Err(self.must_be(format!("{range} {}", dimension.si_unit()).trim_end()))
        } else if range == Range::POSITIVE && value < 1.0 / LARGEST {
            Err(self.mistake("is too close to zero"))
        } else {
            Ok(value)
        }
    }

    fn si_value(&self, dimension: Dimension) -> Checked<f64> {
        let usual = dimension.usual_unit();
        let shape = match dimension {
            Dimension::Ratio => "a number".into(),
            _ => format!("{} with its unit, such as \"1 {usual}\"", dimension.name()),
        };
        let item = self.required(&shape)?;
        let text = match (item.as_value().and_then(bare_number), item.as_str()) {
            (Some(number), _) if dimension == Dimension::Ratio => return Ok(number),
            (Some(0.0), _) if dimension == Dimension::Time => return Ok(0.0),
            (Some(number), _) => number.to_string(),
            (None, Some(text)) => text.trim().into(),
            (None, None) => return Err(self.must_be(&shape)),
        };
        units::parse(&text, dimension).map_err(|error| match error {
            UnitError::NoUnit => self.mistake("needs a unit").note(format!("try \"{text} {usual}\"")),
            error => {
                let cure = match error {
                    UnitError::Comma(_) => "write a decimal point, and no thousands separator".into(),
                    UnitError::Millipascal => format!("try \"{}\"", text.replace("mPa", "MPa")),
                    _ if dimension == Dimension::Density && text.contains('N') => {
                        "a unit weight is the density times g: divide by 9.80665 m/s², and write \"kg/m3\""
                            .into()
                    }
                    _ => format!("write {shape}"),
                };
                self.mistake(format!("cannot be \"{text}\": {error}")).note(cure)
            }
        })
    }
}
