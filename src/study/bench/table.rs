//! A benchmark's findings, as tables for a terminal.

use super::{Dam, Findings, Rates, Row};
use crate::job::memory::spell;

const RATES: [&str; 6] = ["back end", "threads", "assembly", "stress", "local problems", "factorization"];
const DAMS: [&str; 9] =
    ["back end", "threads", "size", "unknowns", "iterations", "total", "factorize", "write", "memory"];

/// Such as "1 thread" or "2 threads".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn text(findings: &Findings) -> String {
    let Findings { version, machine, ranks, rows, .. } = findings;
    let memory = machine.memory_bytes.map_or("unknown memory".into(), spell);
    let mut lines = vec![
        format!("cicatrix {version} on {}, {}", machine.system, counted(*ranks, "rank")),
        format!("cpu: {}, {}, {memory}", machine.processor, counted(machine.cores, "core")),
    ];
    lines.extend(rows.iter().filter_map(|row| Some(format!("{}: {}", row.backend, row.device.as_ref()?))));
    lines.dedup();

    if let Some(rates) = rows.iter().find_map(|row| row.rates.as_ref()) {
        lines.push(format!("\nRates, on a dam of {} unknowns", rates.unknowns));
        let cells = rows.iter().filter_map(|row| Some(rate_cells(row, row.rates.as_ref()?)));
        lines.extend(aligned(RATES, cells));
    }
    if rows.iter().any(|row| !row.dams.is_empty()) {
        lines.push("\nWhole dams, with a tracked crack, healing and snapshots".into());
        lines.extend(aligned(
            DAMS,
            rows.iter().flat_map(|row| row.dams.iter().map(|dam| dam_cells(row, dam))),
        ));
    }
    let reason = |row: &Row| Some(format!("\n{}: not measured: {}", row.backend, row.error.as_ref()?));
    lines.extend(rows.iter().filter_map(reason));
    lines.dedup();
    lines.join("\n")
}

fn rate_cells(row: &Row, rates: &Rates) -> [String; 6] {
    [
        row.backend.clone(),
        row.threads.to_string(),
        format!("{:.3} M elements/s", rates.assembled_elements_per_second / 1e6),
        format!("{:.3} M elements/s", rates.stressed_elements_per_second / 1e6),
        format!("{:.3} M/s", rates.local_problems_per_second / 1e6),
        format!("{:.1} Gflop/s", rates.factorization_flops_per_second / 1e9),
    ]
}

fn dam_cells(row: &Row, dam: &Dam) -> [String; 9] {
    [
        row.backend.clone(),
        row.threads.to_string(),
        format!("{} mm", (1e3 * dam.size_m) as f32),
        dam.unknowns.to_string(),
        dam.newton_iterations.to_string(),
        format!("{:.2} s", dam.seconds.total),
        format!("{:.3} s", dam.seconds.solver.factorize),
        format!("{:.2} s", dam.seconds.write),
        dam.peak_memory_bytes.map_or("unknown".into(), spell),
    ]
}

fn aligned<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> Vec<String> {
    let rows: Vec<_> = std::iter::once(header.map(String::from)).chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    rows.iter()
        .map(|row| row.iter().zip(widths).map(|(cell, width)| format!("  {cell:>width$}")).collect())
        .collect()
}
