//! The usual ranges of material values. One outside its range is legal, but more often a slip of the unit.

use super::key::Key;

/// No range spans more than a factor of 1000, so that a usual value with the wrong prefix falls outside it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Usual {
    /// Whose range it is.
    of: &'static str,
    /// In `unit`.
    range: [f64; 2],
    /// Its symbol and its size in SI.
    unit: (&'static str, f64),
}

const GPA: (&str, f64) = ("GPa", 1e9);
const MPA: (&str, f64) = ("MPa", 1e6);
const N_PER_M: (&str, f64) = ("N/m", 1.0);
const KG_PER_M3: (&str, f64) = ("kg/m3", 1.0);

impl Usual {
    pub fn of(key: &Key) -> Option<Self> {
        let labels: Vec<&str> = key.parts().iter().map(|part| part.label.as_str()).collect();
        let (of, range, unit) = match labels[..] {
            ["material", _, "young"] => ("concrete, rock and steel", [0.5, 250.0], GPA),
            ["material", _, "density"] => ("concrete, rock and steel", [300.0, 9000.0], KG_PER_M3),
            ["material", _, "fracture", "strength"] => ("concrete and rock", [0.05, 30.0], MPA),
            ["material", _, "fracture", "energy"] => ("concrete and rock", [5.0, 4000.0], N_PER_M),
            ["crack", _, "fracture", "strength"] => ("a joint", [0.01, 10.0], MPA),
            ["crack", _, "fracture", "energy"] => ("a joint", [1.0, 1000.0], N_PER_M),
            [_, _, "healing", "strength"] => ("a healing agent", [0.02, 20.0], MPA),
            [_, _, "healing", "energy"] => ("a healing agent", [1.0, 1000.0], N_PER_M),
            ["load", _, "density"] => ("water, silt and fresh concrete", [300.0, 3000.0], KG_PER_M3),
            ["material", _, "expansion"] => ("concrete, rock and steel", [1.0, 50.0], ("ppm/K", 1e-6)),
            ["crack", _, "fracture", "cohesion"] => ("a joint", [0.02, 20.0], MPA),
            ["crack", _, "seepage", "aperture"] => ("a shut joint", [0.001, 1.0], ("mm", 1e-3)),
            _ => return None,
        };
        Some(Self { of, range, unit })
    }

    /// Such as "is 0.03 GPa, but the usual range for … is …". Zero is the same in every unit, so it is meant.
    pub fn complaint(&self, si_value: f64) -> Option<String> {
        let Self { of, range: [low, high], unit: (symbol, size) } = *self;
        let value: f64 = format!("{:.3e}", si_value / size).parse().ok()?;
        let shown = if (1e-6..1e9).contains(&value) { value.to_string() } else { format!("{value:e}") };
        (value != 0.0 && !(low..=high).contains(&value))
            .then(|| format!("is {shown} {symbol}, but the usual range for {of} is {low} to {high} {symbol}"))
    }
}
