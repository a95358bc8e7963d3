//! The number at the start of a quantity.

use super::UnitError;

const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];

/// The leading number, and the text after it.
pub fn split(text: &str) -> Result<(f64, &str), UnitError> {
    let (sign, text) = signed(text.trim());
    let (digits, rest) = mantissa(text);
    let (exponent, rest) = exponent(rest).unwrap_or((String::from("0"), rest));
    let number = format!("{sign}{}e{exponent}", with_decimal_point(digits)?).parse::<f64>();
    number
        .ok()
        .filter(|number| number.is_finite())
        .map(|number| (number, rest.trim()))
        .ok_or(UnitError::NoNumber)
}

fn signed(text: &str) -> (&'static str, &str) {
    match text.strip_prefix(MINUS_SIGNS) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    }
}

fn leading_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

/// Digits, points and commas, without the gaps of "30 000" or "30_000".
fn mantissa(mut text: &str) -> (String, &str) {
    let mut digits = String::new();
    loop {
        let end = text.find(|c: char| !(c.is_ascii_digit() || c == '.' || c == ',')).unwrap_or(text.len());
        digits.push_str(&text[..end]);
        text = &text[end..];
        match text.strip_prefix(|c: char| c.is_whitespace() || c == '_' || c == '\'') {
            Some(group) if end > 0 && leading_digits(group) == 3 => text = group,
            _ => return (digits, text),
        }
    }
}

/// A comma is a decimal comma wherever it cannot be a thousands separator.
fn with_decimal_point(digits: String) -> Result<String, UnitError> {
    let Some((whole, fraction)) = digits.split_once(',') else { return Ok(digits) };
    let could_group = fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
    if could_group || digits.contains('.') || fraction.contains(',') {
        return Err(UnitError::Comma(digits));
    }
    Ok(format!("{whole}.{fraction}"))
}

/// The power of ten in "e-3" or "×10^-3".
fn exponent(text: &str) -> Option<(String, &str)> {
    let times_ten = || text.trim_start().strip_prefix(['×', 'x', '*', '·'])?.trim_start().strip_prefix("10^");
    let (sign, rest) = signed(text.strip_prefix(['e', 'E']).or_else(times_ten)?);
    let (digits, rest) = rest.split_at(leading_digits(rest));
    (!digits.is_empty()).then(|| (format!("{sign}{digits}"), rest))
}
