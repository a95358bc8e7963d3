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

impl Keyword {
    /// From the text after the asterisk.
    pub fn parse(text: &str) -> Self {
        let mut fields = fields(text);
        let name = normal(fields.next().unwrap_or_default());
        let parameter = |field: &str| {
            let (key, value) = field.split_once('=').unwrap_or((field, ""));
            (normal(key), unquoted(value))
        };
        Self { name, parameters: fields.map(parameter).collect() }
    }

    /// Whether `next` carries on a keyword line that ends in a comma. Some programs leave one before the data.
    pub fn is_continued_by(next: &str) -> bool {
        let first = normal(fields(next).next().unwrap_or_default());
        !next.starts_with('*')
            && (first.contains('=') || ["GENERATE", "INTERNAL", "UNSORTED"].contains(&&*first))
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.parameters.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    /// Abaqus lets a parameter be shortened.
    pub fn has(&self, key: &str) -> bool {
        self.parameters.iter().any(|(name, _)| name.len() >= 3 && key.starts_with(name))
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
