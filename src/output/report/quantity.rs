//! SI values in the units and digits that an engineer would write.

/// For each SI unit: the units to show, each with its size and the least SI value that it suits.
const LADDERS: [&[(&str, f64, f64)]; 9] = [
    &[("N", 1.0, 0.0), ("kN", 1e3, 1e3), ("MN", 1e6, 1e7)],
    &[("m", 1.0, 0.0), ("mm", 1e-3, 0.0), ("m", 1.0, 2.0)],
    &[("m²", 1.0, 0.0), ("mm²", 1e-6, 0.0), ("cm²", 1e-4, 1e-3), ("m²", 1.0, 0.1)],
    &[("Pa", 1.0, 0.0), ("kPa", 1e3, 1e3), ("MPa", 1e6, 1e5), ("GPa", 1e9, 1e9)],
    &[("J", 1.0, 0.0), ("kJ", 1e3, 1e3), ("MJ", 1e6, 1e6)],
    &[("s", 1.0, 0.0), ("min", 60.0, 120.0), ("h", 3600.0, 3600.0), ("d", 86400.0, 259_200.0)],
    &[("/s", 1.0, 0.0), ("/h", 1.0 / 3600.0, 0.0)],
    &[("m³/s", 1.0, 0.0), ("l/d", 1e-3 / 86400.0, 0.0), ("l/min", 1e-3 / 60.0, 1e-7), ("l/s", 1e-3, 1e-2)],
    &[("B", 1.0, 0.0), ("MB", 1e6, 0.0), ("GB", 1e9, 1e9)],
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit<'a> {
    pub symbol: &'a str,
    /// In SI.
    pub size: f64,
    largest: f64,
}

impl<'a> Unit<'a> {
    /// The unit in which to show these values of the SI unit `si`.
    pub fn suiting(si: &'a str, values: impl IntoIterator<Item = f64>) -> Self {
        let largest = values.into_iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
        let ladder = LADDERS.iter().find(|ladder| ladder[0].0 == si);
        let rung = ladder.and_then(|ladder| ladder.iter().rfind(|&&(.., least)| largest >= least));
        rung.map_or(Self { symbol: si, size: 1.0, largest }, |&(symbol, size, _)| Self {
            symbol,
            size,
            largest,
        })
    }

    /// Without the symbol. What lies far below the largest of the values is round-off, and shows as zero.
    pub fn number(&self, value: f64) -> String {
        digits(if value.abs() < 1e-7 * self.largest { 0.0 } else { value / self.size })
    }

    pub fn show(&self, value: f64) -> String {
        format!("{} {}", self.number(value), self.symbol).trim_end().into()
    }

    /// `F (kN)`, or the name alone for a pure number.
    pub fn label(&self, name: &str) -> String {
        if self.symbol.is_empty() { name.into() } else { format!("{name} ({})", self.symbol) }
    }
}

/// One value, in the unit that suits it.
pub fn show(value: f64, si: &str) -> String {
    Unit::suiting(si, [value]).show(value)
}

/// Four significant digits, without zeros after the last that counts.
pub fn digits(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-4..1e7 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_take_the_unit_that_suits_them() {
        let cases = [
            (2955.83, "N", "2.956 kN"),
            (-895.3, "N", "-895.3 N"),
            (3e-4, "m", "0.3 mm"),
            (103.0, "m", "103 m"),
            (0.7e6, "Pa", "0.7 MPa"),
            (86400.0, "s", "24 h"),
            (42.0, "N/m", "42 N/m"),
            (-0.0, "", "0"),
            (1.23456e-9, "", "1.235e-9"),
        ];
        for (value, si, shown) in cases {
            assert_eq!(show(value, si), shown);
        }
    }
}
