//! Text as words of a shell script, and of its `#SBATCH` lines.

use std::path::Path;

pub fn absolute(path: &Path) -> Result<String, String> {
    let whole =
        std::path::absolute(path).map_err(|error| format!("cannot locate {}: {error}", path.display()))?;
    let text = whole.into_os_string().into_string();
    text.map_err(|_| {
        format!("the path {} is not UTF-8, so a script cannot name it: rename it", path.display())
    })
}

fn is_plain(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-+=:,./@%".contains(c))
}

pub fn shell_word(text: &str) -> String {
    if is_plain(text) { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

pub fn shell_words(words: &[String]) -> String {
    words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
}

/// `sbatch` reads quotes and backslashes but expands nothing. A line break would end the comment.
pub fn directive_word(text: &str) -> String {
    if is_plain(text) {
        return text.into();
    }
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\"").replace(char::is_control, " "))
}
