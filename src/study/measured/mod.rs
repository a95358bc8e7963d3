//! A measured curve, from a CSV file as the laboratory saved it.

mod heading;
mod number;
mod rival;
mod sheet;
#[cfg(test)]
mod tests;

pub use number::DecimalMark;

use crate::job::units::{self, Dimension};
use crate::mesh::text::{abridged, quoted};
use heading::Heading;
use number::Number;
use sheet::{Row, Sheet};
use std::io::Read;
use std::path::Path;

const LARGEST_FILE: u64 = 100_000_000;

/// Headings in one message.
const MOST_LISTED: usize = 24;

/// What loggers and spreadsheets write where there is no reading.
const NO_READING: [&str; 9] = ["", "-", "--", "nan", "na", "n/a", "#n/a", "null", "none"];

/// One of the two columns to read.
#[derive(Clone, Copy, Debug)]
pub struct Wanted<'a> {
    /// "x" or "y", as in the flags that messages suggest.
    pub axis: &'static str,
    /// The gauge or load of the job.
    pub name: &'a str,
    pub dimension: Dimension,
    /// The column's heading or its number from 1, if the user gave it.
    pub column: Option<&'a str>,
    /// The unit of a column that has none.
    pub unit: Option<&'a str>,
}

#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub columns: [Wanted<'a>; 2],
    /// Picks the rows, in a file that has a column `stage` as a run's history does.
    pub stage: &'a str,
    pub decimal: Option<DecimalMark>,
}

#[derive(Debug, PartialEq)]
pub struct Measured {
    /// In SI, and in the file's order.
    pub points: Vec<[f64; 2]>,
    /// The headings of the two columns that were read.
    pub headings: [String; 2],
    pub warnings: Vec<String>,
}

pub fn read(path: &Path, request: &Request) -> Result<Measured, String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    parse(&bytes, request).map_err(|error| format!("{}: {}", path.display(), abridged(&error)))
}

fn parse(bytes: &[u8], request: &Request) -> Result<Measured, String> {
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(format!("it is larger than {} MB; keep fewer rows or columns", LARGEST_FILE / 1_000_000));
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err("this is a workbook, not text; save its sheet as CSV".into());
    }
    let sheet = Sheet::find(&crate::mesh::text::decode(bytes)).ok_or(
        "no row holds two numbers; part the columns by commas, semicolons or tabs, and keep units in the headings",
    )?;
    let [x, y] = request.columns.each_ref().map(|wanted| Column::choose(&sheet, wanted));
    let columns = [x?, y?];
    if columns[0].index == columns[1].index {
        return Err(format!(
            "x and y are both {}; choose with --x-column and --y-column",
            quoted(&columns[0].heading)
        ));
    }
    let mut warnings = Vec::new();
    let readings = readings(&sheet, &columns, request.stage, &mut warnings)?;
    let mark = request.decimal.or_else(|| decimal_mark(&sheet, &readings));
    let mut points = Vec::with_capacity(readings.len());
    for (row, numbers) in &readings {
        let [x, y] = [0, 1].map(|axis| {
            numbers[axis].value(mark).map(|value| value * columns[axis].factor).ok_or_else(|| {
                format!(
                    "line {}: the mark in {} could be a decimal mark or a thousands separator; \
                     say which with --decimal point or --decimal comma",
                    row.line,
                    quoted(row.cell(columns[axis].index))
                )
            })
        });
        points.push([x?, y?]);
    }
    warnings.extend(restart(&sheet, &readings, &points));
    Ok(Measured { points, headings: columns.map(|column| abridged(&column.heading)), warnings })
}

/// A warning if x falls back by half where the headings repeat, as it does for another specimen.
fn restart(sheet: &Sheet, readings: &[Reading], points: &[[f64; 2]]) -> Option<String> {
    let line = sheet.repeats.iter().find(|&&line| {
        let next = readings.partition_point(|(row, _)| row.line < line);
        (1..points.len()).contains(&next) && points[next][0].abs() < 0.5 * points[next - 1][0].abs()
    })?;
    Some(format!(
        "x starts again below the headings on line {line}. All blocks are read as one curve: if they are several \
         tests, keep one"
    ))
}

struct Column {
    index: usize,
    heading: String,
    /// The SI value of its unit.
    factor: f64,
}

impl Column {
    fn choose(sheet: &Sheet, wanted: &Wanted) -> Result<Self, String> {
        let unnamed = |index: usize| Heading { text: format!("column {}", index + 1), ..Heading::default() };
        let headings = match sheet.headings.is_empty() {
            true => (0..sheet.rows[0].width()).map(unnamed).collect(),
            false => sheet.headings.clone(),
        };
        let index = find_column(&headings, sheet, wanted)?;
        let factor = unit_factor(&headings[index], wanted)?;
        Ok(Self { index, heading: headings[index].text.clone(), factor })
    }
}

/// The column that the user names; else the one named like the gauge or load; else the only one of its dimension.
fn find_column(headings: &[Heading], sheet: &Sheet, wanted: &Wanted) -> Result<usize, String> {
    let only = |suits: &dyn Fn(&Heading) -> bool| {
        let mut found = (0..headings.len()).filter(|&index| suits(&headings[index]));
        found.next().filter(|_| found.next().is_none())
    };
    let Wanted { axis, name, dimension, .. } = *wanted;
    let numbered =
        headings.iter().zip(1..).map(|(heading, number)| format!("{number} {}", quoted(&heading.text)));
    let more = (headings.len() > MOST_LISTED).then(|| format!("… up to {}", headings.len()));
    let list = numbered.take(MOST_LISTED).chain(more).collect::<Vec<_>>().join(", ");
    if let Some(column) = wanted.column {
        let number = column.parse().ok().filter(|number| (1..=headings.len()).contains(number));
        return only(&|heading| heading.is_called(column))
            .or(number.map(|number: usize| number - 1))
            .ok_or(format!("--{axis}-column `{column}` does not name one column; they are {list}"));
    }
    let measures_it = |heading: &Heading| heading.dimension() == Some(dimension);
    let no_units = headings.iter().any(|heading| heading.dimension().is_none());
    // A run's history calls the force of a displacement load its reaction.
    let is_named =
        |heading: &Heading| heading.is_called(name) || heading.is_called(&format!("{name}_reaction"));
    if let Some(named) =
        only(&|heading| is_named(heading) && (measures_it(heading) || heading.dimension().is_none()))
    {
        return Ok(named);
    }
    let by_unit = only(&measures_it).ok_or_else(|| match headings.iter().any(measures_it) || wanted.unit.is_some() || !no_units {
            true => format!("cannot tell which column holds `{name}`; choose with --{axis}-column from {list}"),
            false => format!(
                "no column has a unit of {}, as `{name}` needs; write it in the heading, as in `{name} ({unit})`, \
                 or give --{axis}-unit {unit} with --{axis}-column, from {list}",
                dimension.name(),
                unit = dimension.usual_unit()
            ),
        })?;
    let numeric =
        |column: usize| sheet.rows.iter().take(100).any(|row| Number::read(row.cell(column)).is_some());
    let Some(rival) = rival::find(headings, by_unit, numeric, wanted) else { return Ok(by_unit) };
    let [with_unit, without] = [by_unit, rival].map(|index| quoted(&headings[index].text));
    Err(format!(
        "is `{name}` in {without}, which has no unit of {}, or in {with_unit}? For the first, give \
         --{axis}-column {} with its unit, as in --{axis}-unit {}; for the second, --{axis}-column {}",
        dimension.name(),
        rival + 1,
        dimension.usual_unit(),
        by_unit + 1
    ))
}

fn unit_factor(heading: &Heading, wanted: &Wanted) -> Result<f64, String> {
    let Wanted { axis, dimension, .. } = *wanted;
    let (text, usual) = (quoted(&heading.text), dimension.usual_unit());
    let given = wanted.unit.map(|unit| units::factor(unit, dimension));
    let given = given.transpose().map_err(|error| format!("--{axis}-unit: {error}"))?;
    let cure =
        format!("write it in the heading, as in `{} ({usual})`, or give --{axis}-unit {usual}", wanted.name);
    match (heading.unit.as_deref().map(|unit| units::factor(unit, dimension)), given) {
        (Some(Ok(own)), Some(given)) if own != given => {
            Err(format!("--{axis}-unit contradicts the heading {text}; drop the flag or mend the heading"))
        }
        (Some(Ok(factor)), _) | (_, Some(factor)) => Ok(factor),
        (Some(Err(error)), None) => {
            Err(format!("{text} needs a unit of {}: {error}; {cure}", dimension.name()))
        }
        (None, None) if dimension == Dimension::Ratio => Ok(1.0),
        (None, None) => Err(format!("{text} has no unit; {cure}")),
    }
}

type Reading<'a> = (&'a Row, [Number; 2]);

/// The rows that hold both numbers. Text below the last of them is a footer; text among them is a mistake.
fn readings<'a>(
    sheet: &'a Sheet,
    columns: &[Column; 2],
    stage: &str,
    warnings: &mut Vec<String>,
) -> Result<Vec<Reading<'a>>, String> {
    let is_text = |cell: &str| Number::read(cell).is_none() && !NO_READING.contains(&&*cell.to_lowercase());
    let stages = sheet.headings.iter().position(|heading| heading.is_called("stage"));
    let stages = stages.filter(|&column| sheet.rows.iter().any(|row| row.cell(column) == stage));
    // A label such as "Mean" in a first column of numbers marks a row of statistics.
    let first_is_numeric = Number::read(sheet.rows[0].cell(0)).is_some();
    let (mut readings, mut gaps, mut footer) = (Vec::new(), Vec::new(), None);
    for row in sheet.rows.iter().filter(|row| stages.is_none_or(|column| row.cell(column) == stage)) {
        let cells = columns.each_ref().map(|column| row.cell(column.index));
        let label = first_is_numeric.then(|| row.cell(0));
        if let Some(text) = cells.into_iter().chain(label).find(|cell| is_text(cell)) {
            footer = footer.or(Some((row.line, quoted(text))));
        } else if let [Some(x), Some(y)] = cells.map(Number::read) {
            if let Some((line, text)) = &footer {
                return Err(format!("line {line}: {text} is not a number; mend the row or remove it"));
            }
            check_width(sheet, row)?;
            readings.push((row, [x, y]));
        } else if cells.iter().any(|cell| !cell.is_empty()) {
            gaps.push(row.line);
        }
    }
    if let Some((line, text)) = footer {
        warnings.push(format!("the data from line {line} on are left out, as {text} is not a number"));
    }
    if let Some(line) = gaps.first() {
        warnings
            .push(format!("rows that lack a reading are left out: {}, the first on line {line}", gaps.len()));
    }
    Ok(readings)
}

/// A separator that also stands inside the numbers would shift every column after it.
fn check_width(sheet: &Sheet, row: &Row) -> Result<(), String> {
    let (line, headings) = (row.line, sheet.headings.len());
    let surplus =
        headings > 0 && (headings..row.width()).any(|column| Number::read(row.cell(column)).is_some());
    match sheet.separator {
        b',' if surplus => Err(format!(
            "line {line} has more numbers than the {headings} headings; \
             if its numbers hold commas, save the file with semicolons between the columns"
        )),
        b' ' if headings > 0 && row.width() != headings => Err(format!(
            "line {line} has {} values under {headings} headings; part the columns by tabs or semicolons",
            row.width()
        )),
        _ => Ok(()),
    }
}

/// The mark that the numbers prove. Where none does, a point is a decimal point, except between semicolons.
fn decimal_mark(sheet: &Sheet, readings: &[Reading]) -> Option<DecimalMark> {
    let mut marks = readings.iter().flat_map(|(_, numbers)| numbers).filter_map(Number::mark);
    match marks.next() {
        Some(first) => marks.all(|mark| mark == first).then_some(first),
        None => {
            let has_comma = |row: &Row| (0..row.width()).any(|column| row.cell(column).contains(','));
            (sheet.separator != b';' && !sheet.rows.iter().any(has_comma)).then_some(DecimalMark::Point)
        }
    }
}
