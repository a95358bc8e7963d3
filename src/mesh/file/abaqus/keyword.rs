//! Keyword lines and data lines, in any letter case and with any spacing.

use crate::mesh::file::MeshError;
use crate::mesh::file::error::quoted;

pub struct Keyword {
    /// In capitals and without spaces, such as `ENDPART`.
    pub name: String,
    parameters: Vec<(String, String)>,
}

fn normal(word: &str) -> String {
    word.chars().filter(|letter| !letter.is_whitespace()).map(|letter| letter.to_ascii_uppercase()).collect()
}

/// The keywords that bear on the mesh, and those of their parameters that a short form could stand for.
const KNOWN: [(&str, &[&str]); 21] = [
    ("NODE", &["NSET", "INPUT", "SYSTEM"]),
    ("ELEMENT", &["TYPE", "ELSET", "INPUT"]),
    ("NSET", &["NSET", "ELSET", "GENERATE", "INSTANCE", "INTERNAL", "INPUT"]),
    ("ELSET", &["ELSET", "GENERATE", "INSTANCE", "INTERNAL", "INPUT"]),
    ("SURFACE", &["NAME", "TYPE", "TRIM", "COMBINE", "CROP", "INTERNAL", "INPUT"]),
    ("PART", &["NAME"]),
    ("INSTANCE", &["NAME", "PART"]),
    ("INCLUDE", &["INPUT"]),
    ("ASSEMBLY", &[]),
    ("SYSTEM", &[]),
    ("STEP", &[]),
    ("ENDPART", &[]),
    ("ENDINSTANCE", &[]),
    ("ENDASSEMBLY", &[]),
    ("ENDSTEP", &[]),
    ("NGEN", &[]),
    ("NFILL", &[]),
    ("NCOPY", &[]),
    ("NMAP", &[]),
    ("ELGEN", &[]),
    ("ELCOPY", &[]),
];

/// Abaqus lets a word be shortened as long as it stays unique. Gives all that `short` could stand for.
fn completions<'a>(short: &str, words: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    words.into_iter().filter(|word| !short.is_empty() && word.starts_with(short)).collect()
}

impl Keyword {
    /// From the text after the asterisk, with short forms spelled out.
    pub fn parse(text: &str) -> Result<Self, MeshError> {
        let mut fields = fields(text);
        let written = normal(fields.next().unwrap_or_default());
        let name = match completions(&written, KNOWN.map(|(name, _)| name))[..] {
            [name] if written.len() >= 3 => name.to_owned(),
            _ => written,
        };
        let known = KNOWN.iter().find(|(known, _)| *known == name).map_or(&[][..], |(_, keys)| keys);
        let parameter = |field: &str| {
            let (key, value) = field.split_once('=').unwrap_or((field, ""));
            let key = normal(key);
            match completions(&key, known.iter().copied())[..] {
                [] => Ok((key, unquoted(value))),
                [whole] => Ok((whole.to_owned(), unquoted(value))),
                ref several => Err(MeshError::new(
                    format!("the parameter `{key}` could be {}", several.join(" or ")),
                    "spell it out",
                )),
            }
        };
        Ok(Self { parameters: fields.map(parameter).collect::<Result<_, _>>()?, name })
    }

    /// Whether `next` carries on a keyword line that ends in a comma. Some programs leave one before the data.
    pub fn is_continued_by(next: &str) -> bool {
        let first = normal(fields(next).next().unwrap_or_default());
        let is_flag =
            first.len() >= 3 && !completions(&first, ["GENERATE", "INTERNAL", "UNSORTED"]).is_empty();
        !next.starts_with('*') && (first.contains('=') || is_flag)
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.parameters.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// The choice that the value spells or shortens. The first is the default.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Option<T> {
        let value = normal(self.get(key).unwrap_or_default());
        choices.iter().find(|(word, _)| word.starts_with(&value)).map(|&(_, choice)| choice)
    }

    pub fn require(&self, key: &str) -> Result<&str, MeshError> {
        self.get(key).filter(|value| !value.is_empty()).ok_or_else(|| {
            MeshError::new(format!("*{} lacks its {key}", self.name), format!("add `, {key}=…` to this line"))
        })
    }
}

pub fn unquoted(text: &str) -> String {
    text.replace('"', "").trim().to_owned()
}

/// The trimmed fields between commas. Commas in quotes are text, and commas at the end add nothing.
pub fn fields(line: &str) -> impl Iterator<Item = &str> {
    let mut in_quotes = false;
    let separates = move |letter: char| {
        in_quotes ^= letter == '"';
        letter == ',' && !in_quotes
    };
    line.trim_end_matches([',', ' ', '\t']).split(separates).map(str::trim)
}

pub fn label(field: &str) -> Result<u32, MeshError> {
    field.parse().map_err(|_| unreadable(field, "a node or element number"))
}

/// A node of an element, as `4` or as `Dam-1.4`: its instance, if it names one, and its number.
pub fn node_label(field: &str) -> Result<(Option<String>, u32), MeshError> {
    label(field).map(|number| (None, number)).or_else(|error| {
        let parts = field.rsplit_once('.').filter(|(instance, _)| instance.contains(char::is_alphabetic));
        parts
            .and_then(|(instance, number)| Some((Some(unquoted(instance)), number.parse().ok()?)))
            .ok_or(error)
    })
}

/// An empty field is zero, and Fortran's `1.D3` is a thousand.
pub fn real(field: &str) -> Result<f64, MeshError> {
    if field.is_empty() {
        return Ok(0.0);
    }
    let number = field.parse::<f64>().or_else(|_| field.replace(['d', 'D'], "e").parse());
    number.ok().filter(|number| number.is_finite()).ok_or_else(|| unreadable(field, "a number"))
}

fn unreadable(field: &str, expected: &str) -> MeshError {
    let cure = if field.starts_with('<') {
        "parameters are not evaluated: write the value itself"
    } else {
        "separate the values by commas, and write decimals with a point"
    };
    MeshError::new(format!("expected {expected}, but found {}", quoted(field)), cure)
}
