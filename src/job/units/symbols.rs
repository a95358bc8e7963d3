//! The unit symbols and their sizes.

use super::UnitError;

/// Powers of the metre, kilogram, second, mole and kelvin.
pub type Powers = [i32; 5];

pub const LENGTH: Powers = [1, 0, 0, 0, 0];
const MASS: Powers = [0, 1, 0, 0, 0];
pub const TIME: Powers = [0, 0, 1, 0, 0];
pub const FORCE: Powers = [1, 1, -2, 0, 0];
pub const STRESS: Powers = [-1, 1, -2, 0, 0];
const ENERGY: Powers = [2, 1, -2, 0, 0];
pub const DENSITY: Powers = [-3, 1, 0, 0, 0];

const INCH: f64 = 0.0254;
const FOOT: f64 = 0.3048;
const POUND: f64 = 0.453_592_37;
const KILOGRAM_FORCE: f64 = 9.80665;
const POUND_FORCE: f64 = POUND * KILOGRAM_FORCE;
const PSI: f64 = POUND_FORCE / (INCH * INCH);
const DAY: f64 = 86400.0;
const YEAR: f64 = 365.25 * DAY;

/// Spellings, size in SI, and powers.
const SYMBOLS: &[(&str, f64, Powers)] = &[
    ("% percent", 0.01, [0; 5]),
    ("ppm microstrain µε με", 1e-6, [0; 5]),
    ("km", 1e3, LENGTH),
    ("m metre metres meter meters", 1.0, LENGTH),
    ("dm", 0.1, LENGTH),
    ("cm centimetre centimetres centimeter centimeters", 1e-2, LENGTH),
    ("mm millimetre millimetres millimeter millimeters", 1e-3, LENGTH),
    ("µm μm um micron microns micrometre micrometres micrometer micrometers", 1e-6, LENGTH),
    ("nm", 1e-9, LENGTH),
    ("mil mils", 1e-3 * INCH, LENGTH),
    ("in inch inches", INCH, LENGTH),
    ("ft foot feet", FOOT, LENGTH),
    ("yd yard yards", 3.0 * FOOT, LENGTH),
    ("mg", 1e-6, MASS),
    ("g", 1e-3, MASS),
    ("kg", 1.0, MASS),
    ("t Mg tonne tonnes", 1e3, MASS),
    ("lbm", POUND, MASS),
    ("slug slugs", POUND_FORCE / FOOT, MASS),
    ("pcf", POUND / (FOOT * FOOT * FOOT), DENSITY),
    ("l litre liter", 1e-3, [3, 0, 0, 0, 0]),
    ("ms", 1e-3, TIME),
    ("s sec secs second seconds", 1.0, TIME),
    ("min mins minute minutes", 60.0, TIME),
    ("h hr hrs hour hours", 3600.0, TIME),
    ("d day days", DAY, TIME),
    ("wk week weeks", 7.0 * DAY, TIME),
    ("mo month months", YEAR / 12.0, TIME),
    ("a y yr yrs year years", YEAR, TIME),
    ("mN", 1e-3, FORCE),
    ("N newton newtons", 1.0, FORCE),
    ("daN", 10.0, FORCE),
    ("kN kilonewton kilonewtons", 1e3, FORCE),
    ("MN", 1e6, FORCE),
    ("GN", 1e9, FORCE),
    ("kgf", KILOGRAM_FORCE, FORCE),
    ("tf", 1e3 * KILOGRAM_FORCE, FORCE),
    ("lbf", POUND_FORCE, FORCE),
    ("kip kips klbf", 1e3 * POUND_FORCE, FORCE),
    ("Pa pascal pascals", 1.0, STRESS),
    ("hPa mbar", 1e2, STRESS),
    ("kPa", 1e3, STRESS),
    ("MPa megapascal megapascals", 1e6, STRESS),
    ("GPa gigapascal gigapascals", 1e9, STRESS),
    ("bar", 1e5, STRESS),
    ("atm", 101_325.0, STRESS),
    ("psi", PSI, STRESS),
    ("ksi kpsi", 1e3 * PSI, STRESS),
    ("Msi Mpsi", 1e6 * PSI, STRESS),
    ("psf", PSI / 144.0, STRESS),
    ("ksf", 1e3 * PSI / 144.0, STRESS),
    ("mJ", 1e-3, ENERGY),
    ("J joule joules", 1.0, ENERGY),
    ("kJ", 1e3, ENERGY),
    ("MJ", 1e6, ENERGY),
    ("cal", 4.184, ENERGY),
    ("kcal", 4184.0, ENERGY),
    ("mol mole", 1.0, [0, 0, 0, 1, 0]),
    ("kmol", 1e3, [0, 0, 0, 1, 0]),
];

/// A symbol in the wrong case is taken where only one unit can be meant.
///
/// `pound_is_mass` says which of its two meanings "lb" has.
pub fn look_up(word: &str, pound_is_mass: bool) -> Result<(f64, Powers), UnitError> {
    if word == "mPa" {
        return Err(UnitError::Millipascal);
    }
    if ["lb", "lbs", "pound", "pounds"].iter().any(|pound| pound.eq_ignore_ascii_case(word)) {
        return Ok(if pound_is_mass { (POUND, MASS) } else { (POUND_FORCE, FORCE) });
    }
    let only = |same: fn(&str, &str) -> bool| {
        let mut found = SYMBOLS.iter().filter(|(names, ..)| names.split(' ').any(|name| same(name, word)));
        found.next().filter(|_| found.next().is_none()).map(|&(_, size, powers)| (size, powers))
    };
    only(str::eq).or_else(|| only(str::eq_ignore_ascii_case)).ok_or_else(|| UnitError::Unknown(word.into()))
}

/// Kelvin = (reading + offset) × degree.
#[derive(Clone, Copy)]
pub struct TemperatureScale {
    pub offset: f64,
    pub degree: f64,
}

pub fn temperature_scale(unit: &str) -> Option<TemperatureScale> {
    let unit = unit.to_lowercase();
    let marks = ["°", "º", "˚", "degrees", "degree", "deg"];
    let scale = marks.iter().find_map(|mark| unit.strip_prefix(mark)).unwrap_or(&unit);
    let (offset, degree) = match scale.trim_start_matches([' ', '_', '.']) {
        "k" | "kelvin" => (0.0, 1.0),
        "c" | "℃" | "celsius" => (273.15, 1.0),
        "f" | "℉" | "fahrenheit" => (459.67, 5.0 / 9.0),
        _ => return None,
    };
    Some(TemperatureScale { offset, degree })
}
