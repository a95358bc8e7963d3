//! What textbooks and other programs call the keys of a job.

/// Each key, from its material on, and its other names in lower case and without separators.
const OTHER_NAMES: [(&str, &[&str]); 11] = [
    ("young", &["e", "ec", "ecm", "emod", "modulus", "elasticmodulus", "youngsmodulus"]),
    ("poisson", &["nu", "ν", "v", "pr", "poissonsratio"]),
    ("density", &["rho", "ρ"]),
    ("fracture.strength", &["ft", "fct", "fctm", "sigmat", "strength", "tensilestrength"]),
    ("fracture.energy", &["gf", "gc", "gic", "energy", "fractureenergy"]),
    ("fracture.shear_weight", &["beta", "β"]),
    ("healing.strength", &["fh"]),
    ("healing.energy", &["gh"]),
    ("healing.rate", &["ah"]),
    ("healing.contact", &["b"]),
    ("healing.activation_energy", &["ea"]),
];

/// The key that a symbol such as `Gf` stands for, written as the `valid` ones are: bare, or with their tables.
pub fn key_for(unknown: &str, valid: &[&str]) -> Option<String> {
    let (tables, symbol) = unknown.split_at(unknown.rfind('.').map_or(0, |dot| dot + 1));
    let symbol = symbol.to_lowercase().replace(['_', '-', ' ', '\''], "");
    let (path, _) = OTHER_NAMES.iter().find(|(_, names)| names.contains(&symbol.as_str()))?;
    let (table, key) = path.split_once('.').unwrap_or((path, path));
    let is_valid = |name: &str| valid.contains(&format!("{tables}{name}").as_str());
    let found =
        if is_valid(key) { key } else { Some(*path).filter(|path| is_valid(path) || is_valid(table))? };
    Some(format!("{tables}{found}"))
}
