//! Reads the numbers of a Gmsh file, as text or binary, so that one reader serves both.

use crate::mesh::file::error::{MeshError, Position, quoted};

pub const EXPORT_AGAIN: &str = "the file is damaged or was edited: export it again from Gmsh";

#[derive(Clone, Copy)]
pub struct Binary {
    pub big_endian: bool,
    /// Of the C type `size_t`: 4 or 8.
    pub size_bytes: usize,
}

pub struct Scanner<'a> {
    bytes: &'a [u8],
    offset: usize,
    pub binary: Option<Binary>,
}

pub fn cut_short() -> MeshError {
    MeshError::new(
        "the file ends too early: it is truncated",
        "copy or export it again, and check that the disk is not full",
    )
}

fn unexpected(found: &[u8], expected: &str) -> MeshError {
    let problem = format!("expected {expected}, but found {}", quoted(&String::from_utf8_lossy(found)));
    match found {
        [b'$', ..] => {
            MeshError::new(problem, format!("the section holds less than its count says; {EXPORT_AGAIN}"))
        }
        _ if found.contains(&b',') => MeshError::new(
            problem,
            "write numbers with a decimal point, not a comma, and separate them by spaces",
        ),
        _ => MeshError::new(problem, EXPORT_AGAIN),
    }
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: 0, binary: None }
    }

    /// Lines are counted only when something is wrong.
    pub fn position(&self) -> Position {
        if self.binary.is_some() {
            return Position::Byte(self.offset);
        }
        let read = self.bytes[..self.offset].trim_ascii_end();
        let ends = |end: u8| read.iter().filter(|&&byte| byte == end).count();
        Position::Line(1 + ends(b'\n').max(ends(b'\r')))
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.offset..]
    }

    fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !keep(byte)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    /// Empty at the end of the file.
    pub fn word(&mut self) -> &'a [u8] {
        self.take_while(|byte| byte <= b' ');
        self.take_while(|byte| byte > b' ')
    }

    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let line = self.take_while(|byte| byte != b'\n' && byte != b'\r');
        self.offset += if self.rest().starts_with(b"\r\n") { 2 } else { self.rest().len().min(1) };
        line.trim_ascii()
    }

    /// A number left over on a line of text would shift all that follow.
    pub fn end_record(&mut self) -> Result<(), MeshError> {
        if self.binary.is_some() {
            return Ok(());
        }
        match self.rest_of_line() {
            [] => Ok(()),
            _ => Err(MeshError::new(
                "this line has too many numbers, or the one before it too few",
                EXPORT_AGAIN,
            )),
        }
    }

    pub fn expect(&mut self, expected: &str) -> Result<(), MeshError> {
        match self.word() {
            word if word.eq_ignore_ascii_case(expected.as_bytes()) => Ok(()),
            _ if self.rest().is_empty() => Err(cut_short()),
            word => Err(unexpected(word, expected)),
        }
    }

    /// Moves to just before the next `marker`.
    pub fn skip_to(&mut self, marker: &str) -> Result<(), MeshError> {
        loop {
            self.take_while(|byte| byte != b'$');
            match self.rest().strip_prefix(marker.as_bytes()) {
                Some([] | [..=b' ', ..]) => return Ok(()),
                _ if self.rest().is_empty() => return Err(cut_short()),
                _ => self.offset += 1,
            }
        }
    }

    /// A number that is text in binary files too.
    pub fn text<T: std::str::FromStr>(&mut self, expected: &str) -> Result<T, MeshError> {
        let word = self.word();
        if self.rest().is_empty() {
            return Err(cut_short());
        }
        str::from_utf8(word).ok().and_then(|word| word.parse().ok()).ok_or_else(|| unexpected(word, expected))
    }

    /// The next bytes, least significant first.
    fn raw<const N: usize>(&mut self, binary: Binary) -> Result<[u8; N], MeshError> {
        let mut bytes = *self.rest().first_chunk().ok_or_else(cut_short)?;
        self.offset += N;
        if binary.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn int(&mut self) -> Result<i64, MeshError> {
        match self.binary {
            Some(binary) => Ok(i32::from_le_bytes(self.raw(binary)?).into()),
            None => self.text("a whole number"),
        }
    }

    pub fn size(&mut self) -> Result<u64, MeshError> {
        match self.binary {
            Some(binary @ Binary { size_bytes: 4, .. }) => Ok(u32::from_le_bytes(self.raw(binary)?).into()),
            Some(binary) => Ok(u64::from_le_bytes(self.raw(binary)?)),
            None => self.text("a whole number that is not negative"),
        }
    }

    pub fn float(&mut self) -> Result<f64, MeshError> {
        match self.binary {
            Some(binary) => Ok(f64::from_le_bytes(self.raw(binary)?)),
            None => self.text("a number"),
        }
    }

    pub fn point(&mut self) -> Result<[f64; 3], MeshError> {
        Ok([self.float()?, self.float()?, self.float()?])
    }

    pub fn skip_floats(&mut self, count: usize) -> Result<(), MeshError> {
        (0..count).try_for_each(|_| self.float().map(drop))
    }

    /// Refuses a count that is past its limit, or that the rest of the file is too short to hold.
    pub fn check_count(&self, count: u64, things: &str, limit: usize) -> Result<(), MeshError> {
        if count > limit as u64 {
            return Err(MeshError::too_many(things, count, limit));
        }
        if count > self.rest().len() as u64 / 4 {
            let problem =
                format!("the file is too short for the {count} {things} that it announces: it is truncated");
            return Err(MeshError::new(problem, "copy or export it again"));
        }
        Ok(())
    }
}
