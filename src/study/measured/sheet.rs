//! Finds the table in a file: its separator, its headings, and the rows below them.

use super::heading::{Heading, bare_unit, is_unit};
use super::number::Number;

/// How many rows above the table are looked for again within it.
const MOST_NOTES: usize = 200;

#[derive(Clone, Debug)]
pub struct Row {
    pub line: usize,
    /// Trimmed, and without the empty ones at the end.
    cells: Vec<String>,
    numbers: usize,
}

impl Row {
    fn new(line: usize, cells: impl Iterator<Item = impl AsRef<str>>) -> Self {
        let trim = |cell: &str| {
            cell.trim_matches(|c: char| c.is_whitespace() || "\"\u{feff}\u{1a}".contains(c)).into()
        };
        let mut cells: Vec<String> = cells.map(|cell| trim(cell.as_ref())).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        Self { line, numbers: cells.iter().filter(|cell| Number::read(cell).is_some()).count(), cells }
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    fn could_be_headings(&self) -> bool {
        self.numbers == 0 && self.filled() >= 2
    }

    fn is_data(&self) -> bool {
        self.numbers >= 2 && !is_comment(self)
    }

    /// Whether it is a note like `earlier`, but for its numbers, dates and times.
    fn is_like(&self, earlier: &Self) -> bool {
        let words = |cell: &String| cell.replace(|letter: char| !letter.is_alphabetic(), "");
        let is_word = |cell: &String| Number::read(cell).is_none() && !words(cell).is_empty();
        self.cells.iter().any(is_word) && self.cells.iter().map(words).eq(earlier.cells.iter().map(words))
    }

    fn units(&self) -> usize {
        self.cells.iter().filter(|cell| is_unit(bare_unit(cell))).count()
    }
}

pub struct Sheet {
    /// A space stands for any run of blanks.
    pub separator: u8,
    /// Empty if the numbers have none above them.
    pub headings: Vec<Heading>,
    /// From the first row of numbers on, without empty rows, comments, and repeated headings with their notes.
    pub rows: Vec<Row>,
    /// The lines on which the headings come again.
    pub repeats: Vec<usize>,
}

impl Sheet {
    /// None if no row holds two numbers.
    pub fn find(text: &str) -> Option<Self> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('（', "(").replace('）', ")");
        let separator = separator(&text);
        let mut above = split(&text, separator);
        let below = above.split_off(first_block(&above)?);
        let (headings, top) = headings(&above).unzip();
        let notes = &above[above.len().saturating_sub(MOST_NOTES)..];
        let is_note = |row: &Row| {
            let starts_with_word =
                row.cell(0).starts_with(|first: char| first.is_alphabetic() || first == '[');
            (row.numbers < 2 && starts_with_word) || notes.iter().any(|note| row.is_like(note))
        };
        let (mut rows, mut repeats) = (Vec::<Row>::new(), Vec::new());
        for row in below {
            if top.is_some_and(|top| top.cells == row.cells) {
                // A logger writes its notes again, with new times, above each block. The first row is data.
                let kept = rows.iter().rposition(|row| !is_note(row)).unwrap_or(0);
                rows.truncate(kept + 1);
                repeats.push(row.line);
            } else if !is_comment(&row)
                && (row.numbers > 0 || notes.iter().all(|note| note.cells != row.cells))
            {
                rows.push(row);
            }
        }
        Some(Self { separator, headings: headings.unwrap_or_default(), rows, repeats })
    }
}

/// The first row of data. A short block counts if a long one follows under the same headings.
fn first_block(rows: &[Row]) -> Option<usize> {
    let long = first_data_row(rows)?;
    let Some((_, top)) = headings(&rows[..long]) else { return Some(long) };
    let first_top = rows.iter().position(|row| row.cells == top.cells)?;
    if rows[first_top].line == top.line {
        Some(long)
    } else {
        (first_top..=long).find(|&index| rows[index].is_data())
    }
}

fn is_comment(row: &Row) -> bool {
    const SPREADSHEET_ERRORS: [&str; 7] =
        ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
    row.cell(0).starts_with('#') && !SPREADSHEET_ERRORS.iter().any(|error| row.cell(0).starts_with(error))
}

/// Commas and blanks also stand inside numbers, so they count only if no surer separator parts the rows.
fn separator(text: &str) -> u8 {
    let sample = &text[..text.floor_char_boundary(1 << 16)];
    let scores = [b'\t', b';', b'|', b',', b' '].map(|separator| {
        let rows: Vec<Row> = split(sample, separator).into_iter().filter(|row| row.numbers >= 2).collect();
        let total = |count: fn(&Row) -> usize| rows.iter().map(count).sum::<usize>() as f64;
        (separator, rows.len(), total(|row| row.numbers) / total(Row::filled).max(1.0))
    });
    let most = scores.iter().map(|&(_, rows, _)| rows).max().unwrap_or(0);
    let [.., (_, _, clean_with_commas), (_, _, clean_with_blanks)] = scores;
    let suits = |&&(separator, rows, _): &&(u8, usize, f64)| {
        2 * rows > most && (separator != b',' || clean_with_commas >= clean_with_blanks)
    };
    scores.iter().find(suits).map_or(b',', |&(separator, ..)| separator)
}

fn split(text: &str, separator: u8) -> Vec<Row> {
    let rows: Vec<Row> = if separator == b' ' {
        text.lines().zip(1..).map(|(line, number)| Row::new(number, words(line).iter())).collect()
    } else {
        // The reader sees a quote only right after a separator.
        let text = text.replace(&format!("{} \"", separator as char), &format!("{}\"", separator as char));
        let mut builder = csv::ReaderBuilder::new();
        let reader =
            builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
        let row = |record: csv::StringRecord| {
            // The reader places a record where the empty lines before it start.
            let start = record.position()?;
            let empty = text.as_bytes()[start.byte() as usize..].iter().take_while(|&&byte| byte == b'\n');
            Some(Row::new(start.line() as usize + empty.count(), record.iter()))
        };
        reader.into_records().flatten().filter_map(row).collect()
    };
    rows.into_iter().filter(|row| row.width() > 0).collect()
}

/// Parts a line at its blanks, but keeps `F (kN)` together, and a comment's mark with its first word.
fn words(line: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    for word in line.split([' ', '\t']).filter(|word| !word.is_empty()) {
        match words.last_mut() {
            Some(last) if last == "#" || (word.starts_with(['(', '[']) && !last.ends_with([')', ']'])) => {
                *last += &format!(" {word}");
            }
            _ => words.push(word.into()),
        }
    }
    words
}

/// Notes above the table may hold numbers too. The table is the first long run of rows that hold two.
fn first_data_row(rows: &[Row]) -> Option<usize> {
    let mut runs: Vec<(usize, usize)> = Vec::new();
    let mut after_headings = true;
    for (index, row) in rows.iter().enumerate() {
        if row.is_data() {
            runs.extend(std::mem::take(&mut after_headings).then_some((index, 0)));
            runs.last_mut()?.1 += 1;
        }
        after_headings |= row.could_be_headings();
    }
    let longest = runs.iter().map(|&(_, length)| length).max()?;
    runs.into_iter().find(|&(_, length)| length >= longest.min(20)).map(|(start, _)| start)
}

/// The last row of words above the table. If that or the one above it holds units, the two together.
///
/// With them comes the row that they start in.
fn headings(above: &[Row]) -> Option<(Vec<Heading>, &Row)> {
    let mut candidates = above.iter().rev().filter(|row| row.numbers == 0 && row.filled() + row.units() >= 2);
    let last = candidates.next()?;
    let read = |row: &Row| row.cells.iter().map(|cell| Heading::read(cell)).collect::<Vec<_>>();
    // Names such as N, F and s are units too, so a row of units has no heading with a name and a unit.
    let only_units = |row: &Row| {
        let named = read(row).iter().any(|heading| heading.dimension().is_some() && !heading.name.is_empty());
        !named && 2 * row.units() >= row.filled()
    };
    let (names, units, top) = match candidates.next() {
        Some(earlier) if only_units(last) => (read(earlier), last, earlier),
        Some(earlier) if only_units(earlier) && earlier.width() == last.width() => {
            (read(last), earlier, earlier)
        }
        _ if only_units(last) && last.units() == last.filled() => (Vec::new(), last, last),
        _ => return Some((read(last), last)),
    };
    let heading =
        |column| names.get(column).cloned().unwrap_or_else(Heading::default).with_unit(units.cell(column));
    Some(((0..names.len().max(units.width())).map(heading).collect(), top))
}
