//! Numbers as laboratories write them: either decimal mark, and digits in groups.

/// What parts groups of digits under either decimal mark.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// What a cell's text could mean under each decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number {
    with_point: Option<f64>,
    with_comma: Option<f64>,
}

impl Number {
    /// None for text that is no number under either mark.
    pub fn read(text: &str) -> Option<Self> {
        let number = Self { with_point: parse(text, '.', ','), with_comma: parse(text, ',', '.') };
        number.with_point.or(number.with_comma).map(|_| number)
    }

    /// The mark that this number proves its file to use.
    pub fn mark(&self) -> Option<DecimalMark> {
        match (self.with_point, self.with_comma) {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// None for a number such as 1,234 when the file's mark is not known.
    pub fn value(&self, mark: Option<DecimalMark>) -> Option<f64> {
        match self.mark().or(mark) {
            Some(DecimalMark::Point) => self.with_point,
            Some(DecimalMark::Comma) => self.with_comma,
            None => self.with_point.filter(|_| self.with_point == self.with_comma),
        }
    }
}

fn parse(text: &str, decimal: char, group: char) -> Option<f64> {
    let text = text.replace(['−', '–'], "-");
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let (sign, unsigned) = mantissa.split_at(usize::from(mantissa.starts_with(['+', '-'])));
    let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
    let groups: Vec<&str> =
        whole.split(whole.chars().find(|mark| SPACERS.contains(mark)).unwrap_or(group)).collect();
    let in_threes = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
        && exponent.is_empty();
    if groups.len() > 1 && !in_threes {
        return None;
    }
    format!("{sign}{}.{fraction}{exponent}", groups.concat())
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_that_speak_for_themselves() {
        let cases = [
            ("12", 12.0),
            ("+0,005", 0.005),
            ("−1.5E-03", -0.0015),
            ("1,234e3", 1234.0),
            ("1.234,5", 1234.5),
            ("1,234,567", 1234567.0),
            ("1\u{a0}234,567", 1234.567),
            ("1'234.5", 1234.5),
            (".5", 0.5),
        ];
        for (text, value) in cases {
            assert_eq!(Number::read(text).and_then(|number| number.value(None)), Some(value), "{text}");
        }
    }

    #[test]
    fn three_digits_after_a_mark_need_the_files_mark() {
        let number = Number::read("1,234").unwrap();
        let marks = [None, Some(DecimalMark::Point), Some(DecimalMark::Comma)];
        assert_eq!(marks.map(|mark| number.value(mark)), [None, Some(1234.0), Some(1.234)]);
    }

    #[test]
    fn text_is_no_number() {
        for text in ["", "-", "e", "NaN", "inf", "1e999", "12.03.2024", "1,2,3", "12:30", "1 2", "5 mm"] {
            assert_eq!(Number::read(text), None, "{text}");
        }
    }
}
