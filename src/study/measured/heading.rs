//! A column's heading, parted into its name and its unit.

use crate::job::units::{self, Dimension};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heading {
    /// As written, for messages.
    pub text: String,
    pub name: String,
    /// As written. It need not be a known unit if it stood in brackets or in a row of units.
    pub unit: Option<String>,
}

impl Heading {
    /// Reads `F (kN)`, `F [kN]`, `F / kN`, `F in kN`, `F, kN`, `F kN` and `F_kN`.
    pub fn read(text: &str) -> Self {
        let text = text.trim_start_matches(['#', ' ']);
        let parted = bracketed(text).or_else(|| {
            let cuts = text.match_indices([' ', '_', '/', ',', '\n', '\u{a0}']);
            let mut parts = cuts.map(|(at, mark)| (&text[..at], text[at + mark.len()..].trim()));
            parts.find(|(_, unit)| is_unit(unit))
        });
        let name = parted.map_or(text, |(name, _)| name).trim_end_matches([' ', '_', '/', ',', '\n']);
        Self {
            text: text.into(),
            name: name.strip_suffix(" in").unwrap_or(name).into(),
            unit: parted.map(|(_, unit)| unit.into()),
        }
    }

    /// With the cell that stands for it in a row of units.
    pub fn with_unit(self, cell: &str) -> Self {
        let unit = bare_unit(cell);
        if unit.is_empty() || self.dimension().is_some() {
            return self;
        }
        let name = if self.text.is_empty() { unit.into() } else { self.text.clone() };
        Self { text: format!("{} ({unit})", self.text).trim().into(), name, unit: Some(unit.into()) }
    }

    pub fn dimension(&self) -> Option<Dimension> {
        dimension_of(self.unit.as_deref()?)
    }

    pub fn is_called(&self, name: &str) -> bool {
        [&self.name, &self.text].iter().any(|own| own.to_lowercase() == name.trim().to_lowercase())
    }
}

/// What stands before the brackets, and in them. Of `LVDT (left) [mm]`, the pair that holds a unit.
fn bracketed(text: &str) -> Option<(&str, &str)> {
    let pairs = text.match_indices(['(', '[', '{', '<']).filter_map(|(at, _)| {
        let inside = &text[at + 1..];
        Some((&text[..at], inside[..inside.find([')', ']', '}', '>'])?].trim()))
    });
    let last = pairs.clone().next_back().filter(|_| text.ends_with([')', ']', '}', '>']));
    pairs.rev().find(|(_, unit)| is_unit(unit)).or(last)
}

/// A cell of a row of units, without its brackets.
pub fn bare_unit(cell: &str) -> &str {
    cell.trim_matches(['(', ')', '[', ']', '{', '}', '<', '>', '#', ' '])
}

pub fn is_unit(text: &str) -> bool {
    dimension_of(text).is_some()
}

fn dimension_of(unit: &str) -> Option<Dimension> {
    Dimension::ALL.into_iter().find(|&dimension| !unit.is_empty() && units::factor(unit, dimension).is_ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_ways_to_write_a_unit() {
        for text in ["F (kN)", "F[kN]", "F / kN", "F/kN", "F in kN", "F, kN", "F kN", "F_kN", "# F\n(kN)"] {
            let heading = Heading::read(text);
            assert_eq!((heading.name.as_str(), heading.unit.as_deref()), ("F", Some("kN")), "{text}");
        }
    }

    #[test]
    fn a_compound_unit_stays_whole() {
        assert_eq!(Heading::read("stress N/mm²").dimension(), Some(Dimension::Stress));
        assert_eq!(Heading::read("strain µm/m").dimension(), Some(Dimension::Ratio));
        assert_eq!(Heading::read("LVDT [mm] (left)").dimension(), Some(Dimension::Length));
    }

    #[test]
    fn a_name_alone_has_no_unit() {
        for text in ["CMOD", "mid span", "N", "load_2"] {
            assert_eq!(Heading::read(text).unit, None, "{text}");
        }
    }
}
