//! Quantities as people type them, such as "30 GPa" or "0.1N/mm", turned into SI.
//!
//! This folder uses nothing else of the crate.

mod expression;
mod number;
mod symbols;

use symbols::Powers;

/// What a quantity measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    /// A pure number.
    Ratio,
    Length,
    Force,
    Stress,
    EnergyPerArea,
    Time,
    Rate,
    Density,
    MolarEnergy,
    Temperature,
    /// A difference, so no scale has a zero of its own.
    TemperatureChange,
    Expansion,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum UnitError {
    #[error("it does not start with a finite number")]
    NoNumber,
    #[error("the comma in `{0}` could be a decimal comma or a thousands separator")]
    Comma(String),
    #[error("it needs a unit")]
    NoUnit,
    #[error("`{0}` is not a known unit")]
    Unknown(String),
    #[error("`mPa` is a millipascal; a megapascal is `MPa`")]
    Millipascal,
    #[error("`{unit}` {}, but {} is needed", measures(*.found), .wanted.name())]
    WrongDimension { unit: String, found: Option<Dimension>, wanted: Dimension },
}

fn measures(found: Option<Dimension>) -> String {
    found.map_or("measures something else".into(), |found| format!("measures {}", found.name()))
}

impl Dimension {
    pub const ALL: [Self; 12] = [
        Self::Ratio,
        Self::Length,
        Self::Force,
        Self::Stress,
        Self::EnergyPerArea,
        Self::Time,
        Self::Rate,
        Self::Density,
        Self::MolarEnergy,
        Self::Temperature,
        Self::TemperatureChange,
        Self::Expansion,
    ];

    /// Its name, its SI unit, the unit that engineers use most, and its powers.
    fn facts(self) -> (&'static str, &'static str, &'static str, Powers) {
        match self {
            Self::Ratio => ("a pure number", "", "", [0; 5]),
            Self::Length => ("a length", "m", "mm", symbols::LENGTH),
            Self::Force => ("a force", "N", "kN", symbols::FORCE),
            Self::Stress => ("a stress", "Pa", "MPa", symbols::STRESS),
            Self::EnergyPerArea => ("an energy per area", "N/m", "N/m", [0, 1, -2, 0, 0]),
            Self::Time => ("a time", "s", "h", symbols::TIME),
            Self::Rate => ("a rate", "/s", "/h", [0, 0, -1, 0, 0]),
            Self::Density => ("a mass per volume", "kg/m3", "kg/m3", symbols::DENSITY),
            Self::MolarEnergy => ("an energy per mole", "J/mol", "kJ/mol", [2, 1, -2, -1, 0]),
            Self::Temperature => ("a temperature", "K", "°C", [0, 0, 0, 0, 1]),
            Self::TemperatureChange => ("a change of temperature", "K", "K", [0, 0, 0, 0, 1]),
            Self::Expansion => ("a strain per degree", "/K", "/K", [0, 0, 0, 0, -1]),
        }
    }

    /// With its article: "a length".
    pub fn name(self) -> &'static str {
        self.facts().0
    }

    pub fn si_unit(self) -> &'static str {
        self.facts().1
    }

    /// The unit to suggest in a message.
    pub fn usual_unit(self) -> &'static str {
        self.facts().2
    }

    fn powers(self) -> Powers {
        self.facts().3
    }
}

/// The SI value of a number with its unit.
pub fn parse(text: &str, dimension: Dimension) -> Result<f64, UnitError> {
    let (number, unit) = number::split(text)?;
    let zero = symbols::temperature_scale(unit).filter(|_| dimension == Dimension::Temperature);
    let value = (number + zero.map_or(0.0, |scale| scale.offset)) * factor(unit, dimension)?;
    if value.is_finite() { Ok(value) } else { Err(UnitError::NoNumber) }
}

/// The SI value of one `unit`, such as 1000 for "kN". For a temperature it is the size of a degree.
pub fn factor(unit: &str, wanted: Dimension) -> Result<f64, UnitError> {
    let unit = unit.trim();
    if unit.is_empty() {
        return if wanted == Dimension::Ratio { Ok(1.0) } else { Err(UnitError::NoUnit) };
    }
    let (size, powers) = match (symbols::temperature_scale(unit), per_degree(unit)) {
        (Some(scale), _) => (scale.degree, Dimension::Temperature.powers()),
        (_, Some((rest, degree))) => {
            let (size, [length, mass, time, amount, _]) = expression::evaluate(rest, false)?;
            (size / degree, [length, mass, time, amount, -1])
        }
        _ => expression::evaluate(unit, wanted == Dimension::Density)?,
    };
    if powers == wanted.powers() {
        return Ok(size);
    }
    let found = Dimension::ALL.into_iter().find(|dimension| dimension.powers() == powers);
    Err(UnitError::WrongDimension { unit: unit.into(), found, wanted })
}

/// For a unit such as "µm/m/°C" or "K⁻¹": what is divided by the degree, and the degree's size.
fn per_degree(unit: &str) -> Option<(&str, f64)> {
    let inverse = || Some(("", ["^-1", "-1", "⁻¹"].iter().find_map(|power| unit.strip_suffix(power))?));
    let (rest, scale) = unit.rsplit_once('/').or_else(|| unit.rsplit_once("per ")).or_else(inverse)?;
    Some((if rest.trim() == "1" { "" } else { rest }, symbols::temperature_scale(scale.trim())?.degree))
}

/// In radians, if the text is a number of degrees or radians.
pub fn angle(text: &str) -> Option<f64> {
    let (number, unit) = number::split(text).ok()?;
    match unit.to_lowercase().trim_end_matches('.') {
        "°" | "º" | "˚" | "deg" | "degree" | "degrees" => Some(number.to_radians()),
        "rad" | "radian" | "radians" => Some(number),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::{Dimension::*, *};
    use proptest::prelude::*;

    fn all_equal(dimension: Dimension, expected: f64, spellings: &[&str]) {
        for text in spellings {
            let value = parse(text, dimension).unwrap_or_else(|error| panic!("{text}: {error}"));
            assert!((value / expected - 1.0).abs() < 1e-6, "{text} gave {value}");
        }
    }

    #[test]
    fn si_spellings_agree() {
        all_equal(
            Stress,
            30e9,
            &["30 GPa", "3e4 N/mm²", "3E4N/mm^2", "30000 N/mm2", "30 000 Mpa", "30 kN/mm**2"],
        );
        all_equal(Stress, 30e9, &["3e4 N mm^-2", "3e4 N·mm⁻²", "3e4 Nmm-2", "30\u{a0}GPA", "3×10^4 MPa"]);
        all_equal(EnergyPerArea, 100.0, &["100 N/m", "0.1N/mm", "100 J/m^2", "0,1 kJ/m²", ".1 N*mm/(mm^2)"]);
        all_equal(Length, 2e-5, &["20 µm", "20 μm", "20 um", "20 microns", "0.02mm", "+2e-5 metres"]);
        all_equal(Time, 86400.0, &["1 d", "24h", "1 day", "1 Days", "24 hrs", "1440 min"]);
        all_equal(Rate, 1.0 / 3600.0, &["1 /h", "1/h", "1 1/h", "1 h^-1", "1 h⁻¹", "24 per day", "1 h^(-1)"]);
        all_equal(Density, 2450.0, &["2450 kg/m3", "2.45 t/m³", "2.45 g/cm^3", "2.45e-9 tonne/mm3"]);
        all_equal(Force, -1e4, &["-10 kN", "−10 KN", "-0.01 MN"]);
        all_equal(Ratio, 0.5, &["0.5", "50 %"]);
    }

    #[test]
    fn us_units_follow_their_definitions() {
        all_equal(Stress, 6_894_757.0, &["1 ksi", "1000 psi", "1000 lbf/in^2", "1000 lb/in2", "144 ksf"]);
        all_equal(Density, 16.018_46, &["1 pcf", "1 lb/ft3"]);
        all_equal(Length, 0.3048, &["1 ft", "12 in", "12 inches", "12 in."]);
    }

    #[test]
    fn temperatures_have_their_own_zero() {
        all_equal(
            Temperature,
            278.15,
            &["5 °C", "5°C", "5 degC", "5 deg C", "5 ºC", "5 C", "41 °F", "278.15 K"],
        );
    }

    #[test]
    fn changes_of_temperature_have_none() {
        all_equal(TemperatureChange, -15.0, &["-15 K", "-15 °C", "−27 °F"]);
        all_equal(
            Expansion,
            1e-5,
            &["1e-5 /K", "1e-5/°C", "1e-5 1/K", "1e-5 K^-1", "1e-5 K⁻¹", "1e-5 per degC"],
        );
        all_equal(Expansion, 9e-6, &["5e-6 /°F", "5e-6 in/in/°F", "9 µm/m/K", "9 microstrain/°C", "9 ppm/K"]);
    }

    #[test]
    fn doubtful_quantities_are_refused_by_name() {
        assert_eq!(parse("30000", Stress), Err(UnitError::NoUnit));
        assert_eq!(parse("30000 mPa", Stress), Err(UnitError::Millipascal));
        assert_eq!(parse("30,000 MPa", Stress), Err(UnitError::Comma("30,000".into())));
        assert_eq!(parse("1 mn", Force), Err(UnitError::Unknown("mn".into())));
        for text in ["nan Pa", "inf Pa", "1e999 Pa", "1e308 GPa", "MPa", ""] {
            assert_eq!(parse(text, Stress), Err(UnitError::NoNumber), "{text}");
        }
        let error = parse("30 mm", Stress).unwrap_err();
        assert_eq!(error.to_string(), "`mm` measures a length, but a stress is needed");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_text_gives_a_finite_value_or_an_error(text in "[-0-9.,e ]{0,6}[-0-9mNPak/^()²⁻*× .]{0,12}") {
            for dimension in Dimension::ALL {
                prop_assert!(parse(&text, dimension).map_or(true, f64::is_finite));
            }
        }

        #[test]
        fn si_values_survive_printing(value in prop::num::f64::NORMAL) {
            for dimension in Dimension::ALL {
                prop_assert_eq!(parse(&format!("{value:e} {}", dimension.si_unit()), dimension), Ok(value));
            }
        }
    }
}
