//! Cells of the CSV files: numbers with every digit, and users' text that a spreadsheet leaves as text.

/// Where a spreadsheet set to another separator would start a new cell.
const BREAKS: [char; 4] = [';', '\t', '\n', '\r'];

/// The shortest text that reads back as the same number.
pub fn number(value: f64) -> String {
    // Adding zero turns −0 into 0.
    format!("{:?}", value + 0.0)
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula. Other text stays as it is.
pub fn protect(text: &str) -> String {
    text.split_inclusive(BREAKS).flat_map(|cell| [if is_formula(cell) { "'" } else { "" }, cell]).collect()
}

/// Undoes `protect`.
pub fn restore(text: &str) -> String {
    let cells = text.split_inclusive(BREAKS);
    cells.map(|cell| cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell)).collect()
}

/// Looks past apostrophes too, so that text which starts with one of its own comes back unchanged.
fn is_formula(cell: &str) -> bool {
    cell.trim_start_matches([' ', '\'', '"']).starts_with(['=', '+', '-', '@'])
}

/// Rows as CSV, quoted where they need it.
pub fn lines<Row: IntoIterator<Item: AsRef<[u8]>>>(rows: impl IntoIterator<Item = Row>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).expect("writing to memory cannot fail");
    }
    writer.into_inner().expect("writing to memory cannot fail")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_become_text_and_come_back() {
        let cases = [
            ("reload", "reload"),
            ("it's flood 2, +3 m", "it's flood 2, +3 m"),
            ("'quoted'", "'quoted'"),
            ("=1+1", "'=1+1"),
            (" @SUM(A1)", "' @SUM(A1)"),
            ("'-2", "''-2"),
            ("a;=1\t+2", "a;'=1\t'+2"),
        ];
        for (text, written) in cases {
            assert_eq!(protect(text), written);
            assert_eq!(restore(written), text);
        }
    }

    #[test]
    fn numbers_keep_every_digit() {
        for value in [0.1 + 0.2, -1.0 / 3.0e12, 6.02e23, f64::MIN_POSITIVE] {
            assert_eq!(number(value).parse::<f64>().unwrap().to_bits(), value.to_bits());
        }
        assert_eq!(number(-0.0), "0.0");
    }
}
