//! Pieces of a page. All text passes through `escape` here, so that users' titles and names stay text.

use super::chart::Chart;
use crate::mesh::Point;
use crate::output::files::OutputError;

/// Longer tables and lists, and longer texts, are cut: the page must stay small.
const MOST_ROWS: usize = 60;
const LONGEST_TEXT: usize = 1000;

pub fn escape(text: &str) -> String {
    let kept = &text[..text.floor_char_boundary(LONGEST_TEXT)];
    let escaped = kept.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    if kept.len() < text.len() { escaped + "…" } else { escaped }
}

/// Puts a value for each `{name}` of the template. Values are not searched for further names.
pub fn fill(template: &str, values: &[(&str, &str)]) -> String {
    let mut parts = template.split('{');
    let mut page = String::from(parts.next().unwrap_or_default());
    for (name, rest) in parts.filter_map(|part| part.split_once('}')) {
        page.extend(values.iter().filter(|(own, _)| *own == name).map(|&(_, value)| value).chain([rest]));
    }
    page
}

pub fn page(title: &str, content: &str) -> String {
    let (style, version) = (include_str!("page.css"), env!("CARGO_PKG_VERSION"));
    let values = [("title", &*escape(title)), ("style", style), ("content", content), ("version", version)];
    fill(include_str!("page.html"), &values)
}

pub fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", escape(text))
}

/// Nothing, if it has no content.
pub fn section(heading: &str, content: &str) -> String {
    match content {
        "" => String::new(),
        _ => format!("<section class=\"whole\">{}\n{content}</section>\n", element("h2", heading)),
    }
}

/// The same, for one that may run over several printed pages.
pub fn long_section(heading: &str, content: &str) -> String {
    section(heading, content).replacen(" class=\"whole\"", "", 1)
}

/// Side by side where there is room.
pub fn columns(items: &[String]) -> String {
    if items.is_empty() {
        String::new()
    } else {
        format!("<div class=\"columns\">{}</div>\n", items.concat())
    }
}

pub fn note(text: &str) -> String {
    format!("<p class=\"note\">{}</p>\n", escape(text))
}

fn left_out(count: usize) -> String {
    match count.saturating_sub(MOST_ROWS) {
        0 => String::new(),
        more => note(&format!("And {more} more: see summary.json.")),
    }
}

pub fn list(items: &[String]) -> String {
    let shown: String = items.iter().take(MOST_ROWS).map(|item| element("li", item)).collect();
    if items.is_empty() { shown } else { format!("<ul>{shown}</ul>\n{}", left_out(items.len())) }
}

/// Nothing, if it has no rows.
pub fn table(headings: &[String], rows: &[Vec<String>]) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let row = |tag, cells: &[String]| {
        format!("<tr>{}</tr>\n", String::from_iter(cells.iter().map(|cell| element(tag, cell))))
    };
    let body: String = rows.iter().take(MOST_ROWS).map(|cells| row("td", cells)).collect();
    let head = row("th", headings);
    format!("<div class=\"table\"><table><thead>{head}</thead>{body}</table>{}</div>\n", left_out(rows.len()))
}

/// `marks` are the points that the slider rings, one a frame.
pub fn figure(chart: &Chart, marks: &[Point]) -> Result<String, OutputError> {
    let drawing = chart.draw(marks)?;
    let marks: Vec<String> = drawing.marks.iter().map(|(x, y)| format!("[{x},{y}]")).collect();
    let marks =
        if marks.is_empty() { String::new() } else { format!(" data-marks=\"[{}]\"", marks.join(",")) };
    Ok(format!("<figure class=\"chart\"{marks}>{}</figure>\n", drawing.svg))
}

/// JSON that cannot end the `script` element around it.
pub fn inert(json: &str) -> String {
    json.replace('<', "\\u003c")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_is_neither_markup_nor_a_placeholder() {
        let page = page("<i>{content}&", "CONTENT");
        assert!(page.contains("<h1>&lt;i&gt;{content}&amp;</h1>"));
        assert_eq!(page.matches("CONTENT").count(), 1);
    }
}
