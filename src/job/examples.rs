//! The example jobs, built in so that an installed program needs no checkout.

#[derive(Clone, Copy, Debug)]
pub struct Example {
    pub name: &'static str,
    pub summary: &'static str,
    /// The whole job file. It needs no other file.
    pub text: &'static str,
}

macro_rules! examples {
    ($($name:literal: $summary:literal,)*) => {
        &[$(Example { name: $name, summary: $summary, text: include_str!(concat!("../../jobs/", $name, ".toml")) }),*]
    };
}

pub const EXAMPLES: &[Example] = examples! {
    "beam": "A notched beam is cracked, heals for a day, and is loaded again",
    "beam-coarse": "The beam with cells twice as large",
    "beam-fine": "The beam with cells half as large",
    "beam-curved-1": "The beam with a gently curved crack",
    "beam-curved-2": "The beam with a crack that strays twice as far",
    "beam-solid": "The beam as a solid, extruded from its outline",
    "tension-shear": "Two curved cracks in Nooru-Mohamed's plate, healed and reloaded",
    "l-panel": "Winkler's L-shaped panel, without healing",
    "dam-model": "A 1:40 dam model that heals while it cracks",
    "koyna": "Koyna dam in a flood, with a dry crack",
    "koyna-wet": "Koyna dam in a flood, with water in the crack",
    "dam-on-rock": "A dam's joint with the rock: flood, a season of healing, second flood",
    "arch-dam": "An arch dam whose joints open in the cold, leak, and are healed",
    "dam-large": "The dam model with a million unknowns",
    "dam-large-elastic": "One elastic step on that mesh, as a yardstick",
};

/// Takes the name also as a file's name, in any letter case, and with `_` for `-`.
pub fn find(name: &str) -> Option<&'static Example> {
    let name = name.to_lowercase().replace('_', "-");
    EXAMPLES.iter().find(|example| example.name == name.trim_end_matches(".toml"))
}
