//! Products and quotients of unit symbols, such as "N/mm²" or "kg m^-3".

use super::UnitError;
use super::symbols::{self, Powers};

/// Far longer than any real unit; it bounds the nesting and the powers.
const LONGEST: usize = 64;

type Unit = (f64, Powers);

const ONE: Unit = (1.0, [0; 5]);

/// The size in SI and the powers of a unit.
pub fn evaluate(text: &str, pound_is_mass: bool) -> Result<Unit, UnitError> {
    if text.len() > LONGEST {
        return Err(UnitError::Unknown(text.chars().take(LONGEST).chain(['…']).collect()));
    }
    let plain = text.replace("**", "^").chars().map(plain_character).collect::<String>().replace("per ", "/");
    let mut parser = Parser { whole: text, rest: &plain, pound_is_mass };
    let unit = parser.product()?;
    if parser.rest.is_empty() && unit.0.is_normal() { Ok(unit) } else { Err(parser.unknown()) }
}

fn plain_character(character: char) -> char {
    match character {
        '¹' => '1',
        '²' => '2',
        '³' => '3',
        '⁻' | '−' | '–' => '-',
        '·' | '⋅' | '*' | '.' | '×' => ' ',
        '∕' | '⁄' => '/',
        space if space.is_whitespace() => ' ',
        other => other,
    }
}

fn times((size, powers): Unit, (other, other_powers): Unit, exponent: i32) -> Unit {
    let power = |base: usize| powers[base].saturating_add(other_powers[base].saturating_mul(exponent));
    let scale = other.powi(exponent.abs());
    (if exponent < 0 { size / scale } else { size * scale }, std::array::from_fn(power))
}

struct Parser<'a> {
    whole: &'a str,
    rest: &'a str,
    pound_is_mass: bool,
}

impl Parser<'_> {
    fn unknown(&self) -> UnitError {
        UnitError::Unknown(self.whole.into())
    }

    fn take(&mut self, wanted: char) -> bool {
        self.rest.strip_prefix(wanted).map(|rest| self.rest = rest).is_some()
    }

    fn product(&mut self) -> Result<Unit, UnitError> {
        if self.rest.strip_prefix('1').is_some_and(|rest| rest.trim_start().starts_with('/')) {
            self.take('1');
        }
        let mut product = ONE;
        loop {
            // A hyphen that is no exponent's sign joins two symbols, as in "lbf-in".
            self.rest = self.rest.trim_start_matches([' ', '-']);
            if self.rest.is_empty() || self.rest.starts_with(')') {
                return Ok(product);
            }
            let sign = if self.take('/') { -1 } else { 1 };
            self.rest = self.rest.trim_start();
            product = times(product, self.factor()?, sign);
        }
    }

    fn factor(&mut self) -> Result<Unit, UnitError> {
        let (leading, raised) = if self.take('(') {
            let inner = self.product()?;
            if !self.take(')') {
                return Err(self.unknown());
            }
            (ONE, inner)
        } else {
            self.word()?
        };
        Ok(times(leading, raised, self.exponent()?))
    }

    /// One symbol; or a force run together with a length, as in "Nmm-2", where the exponent is the length's.
    fn word(&mut self) -> Result<(Unit, Unit), UnitError> {
        let end = self.rest.find(|c: char| !(c.is_alphabetic() || c == '%')).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(end);
        self.rest = rest;
        let look_up = |word| symbols::look_up(word, self.pound_is_mass);
        match word.find("Nm").map(|at| word.split_at(at + 1)) {
            _ if word.is_empty() => Err(self.unknown()),
            Some((force, length)) => Ok((look_up(force)?, look_up(length)?)),
            None => Ok((ONE, look_up(word)?)),
        }
    }

    fn exponent(&mut self) -> Result<i32, UnitError> {
        let marked = self.take('^');
        let bracketed = marked && self.take('(');
        let start = self.rest;
        let sign = if self.take('-') { -1 } else { 1 };
        match (1..=3).find(|&digit| self.take(char::from(b'0' + digit))) {
            Some(digit) if !bracketed || self.take(')') => Ok(sign * i32::from(digit)),
            None if !marked => {
                self.rest = start;
                Ok(1)
            }
            _ => Err(self.unknown()),
        }
    }
}
