//! A benchmark's findings, as tables for a terminal.

use super::{Calls, Findings, Rates, Row, WholeRun};
use crate::job::memory::spell;
use crate::kernels::{SOFTWARE_LABEL, Transfers};
use crate::output::answer::quantity;

const RATES: [&str; 5] = ["assembly", "stress", "local problems", "traction updates", "factorization"];
const DENSE: [&str; 3] = ["sparse", "dense", "ratio"];
const RUNS: [&str; 7] = ["size", "unknowns", "iterations", "total", "factorize", "write", "memory"];
const SHARES: [&str; 4] = ["dam", "element work", "most gain", "measured gain"];
const TRANSFERS: [&str; 4] = ["", "up", "down", "round trips"];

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

    let solids = || rows.iter().filter_map(|row| Some((row, row.solid.as_ref()?)));
    let sections = Vec::from_iter(rows.iter().filter_map(|row| Some((row, row.rates.as_ref()?))));
    lines.extend(rates("a dam", ('M', 1e6), &sections));
    lines.extend(rates(
        "an arch dam",
        ('k', 1e3),
        &Vec::from_iter(solids().map(|(row, solid)| (row, &solid.rates))),
    ));
    let dense = solids().filter_map(|(row, solid)| {
        let (sparse, dense) = (solid.rates.factorization_flops_per_second, solid.dense_cholesky.as_ref()?);
        Some((
            row,
            [gigaflops(sparse), gigaflops(dense.flops_per_second), format!("{:.2}", dense.sparse_over_dense)],
        ))
    });
    lines.extend(table("The arch dam's factorization, beside faer's dense Cholesky", DENSE, dense));

    let all_runs = || rows.iter().flat_map(|row| runs(row).map(move |(name, run)| (row, name, run)));
    let cells = all_runs().map(|(row, name, run)| (row, run_cells(name, run)));
    lines.extend(table("Whole dams, with cracks, healing and snapshots", RUNS, cells));
    // They do not depend on the threads.
    if let Some(row) = rows.iter().find(|row| row.transfers.is_some()) {
        lines.extend(transfers(row));
    }
    let shares = all_runs().filter_map(|(row, name, run)| Some((row, share_cells(rows, row, name, run)?)));
    lines.extend(table(
        "The share of a run that a GPU can take, and how many times as fast that makes it",
        SHARES,
        shares,
    ));
    if rows.iter().any(|row| row.device.as_ref().is_some_and(|name| name.ends_with(SOFTWARE_LABEL))) {
        lines.push("\nA software adapter runs on the CPU: its times say nothing of a real GPU's.".into());
    }
    let reason = |row: &Row| Some(format!("\n{}: not measured: {}", row.backend, row.error.as_ref()?));
    lines.extend(rows.iter().filter_map(reason));
    lines.dedup();
    lines.join("\n")
}

fn gigaflops(rate: f64) -> String {
    format!("{:.1} Gflop/s", rate / 1e9)
}

/// Cells are counted in a `unit`, which is a prefix and its size.
fn rates(body: &str, unit: (char, f64), rows: &[(&Row, &Rates)]) -> Vec<String> {
    let Some((_, first)) = rows.first() else { return Vec::new() };
    let elements = |rate: f64| format!("{:.3} {} elements/s", rate / unit.1, unit.0);
    let cells = |rates: &Rates| {
        [
            elements(rates.assembled_elements_per_second),
            elements(rates.stressed_elements_per_second),
            format!("{:.3} M/s", rates.local_problems_per_second / 1e6),
            format!("{:.3} M/s", rates.traction_updates_per_second / 1e6),
            gigaflops(rates.factorization_flops_per_second),
        ]
    };
    let title = format!("Rates, on {body} of {} unknowns", first.unknowns);
    table(&title, RATES, rows.iter().map(|&(row, rates)| (row, cells(rates))))
}

/// A row's whole runs, with their names.
fn runs(row: &Row) -> impl Iterator<Item = (String, &WholeRun)> {
    let dams = row.dams.iter().map(|dam| (format!("{} mm", (1e3 * dam.size_m) as f32), &dam.run));
    dams.chain(row.solid.iter().map(|solid| ("arch".into(), &solid.run)))
}

fn run_cells(name: String, run: &WholeRun) -> [String; 7] {
    [
        name,
        run.unknowns.to_string(),
        run.newton_iterations.to_string(),
        format!("{:.2} s", run.seconds.total),
        format!("{:.3} s", run.seconds.solver.factorize),
        format!("{:.2} s", run.seconds.write),
        run.peak_memory_bytes.map_or("unknown".into(), spell),
    ]
}

/// For a run on the CPU, beside the same on a GPU with as many threads.
fn share_cells(rows: &[Row], row: &Row, name: String, run: &WholeRun) -> Option<[String; 4]> {
    let on_gpu = rows.iter().filter(|other| other.device.is_some() && other.threads == row.threads);
    let twin = on_gpu.flat_map(runs).find(|(other, _)| *other == name);
    let gain = twin.map(|(_, twin)| format!("{:.2}", run.seconds.total / twin.seconds.total));
    let (share, most) = (format!("{:.1}%", 100.0 * run.element_share), format!("{:.2}", run.most_gpu_gain?));
    Some([name, share, most, gain.unwrap_or("not measured".into())])
}

fn transfers(row: &Row) -> Vec<String> {
    let calls = |calls: &Calls, cells: &str, modes: usize| {
        let (cells, points) = (
            format!("{} {cells}", calls.elements),
            format!("{} points of {modes} modes", calls.crack_points),
        );
        [
            (format!("assembly of {cells}"), calls.assembly),
            (format!("stress of {cells}"), calls.stress),
            (format!("local problems of {points}"), calls.local_problems),
            (format!("traction update of {points}"), calls.traction_update),
        ]
    };
    let section = row.transfers.iter().flat_map(|it| calls(it, "quadrilaterals", 2));
    let solid = row.solid.iter().flat_map(|solid| &solid.transfers).flat_map(|it| calls(it, "bricks", 3));
    let whole = runs(row).filter_map(|(name, run)| Some((format!("whole dam, {name}"), run.transfers?)));
    let cells =
        section.chain(solid).chain(whole).map(|(name, Transfers { bytes_up, bytes_down, round_trips })| {
            vec![
                name,
                quantity(bytes_up as f64, "B"),
                quantity(bytes_down as f64, "B"),
                round_trips.to_string(),
            ]
        });
    aligned("To and from the GPU", &TRANSFERS, cells)
}

/// Each line starts with its row's back end and threads.
fn table<'a, const N: usize>(
    title: &str,
    header: [&str; N],
    lines: impl Iterator<Item = (&'a Row, [String; N])>,
) -> Vec<String> {
    let lines =
        lines.map(|(row, cells)| [&[row.backend.clone(), row.threads.to_string()], &cells[..]].concat());
    aligned(title, &[&["back end", "threads"], &header[..]].concat(), lines)
}

/// Nothing if there are no lines.
fn aligned(title: &str, header: &[&str], lines: impl Iterator<Item = Vec<String>>) -> Vec<String> {
    let header = Vec::from_iter(header.iter().map(|name| name.to_string()));
    let lines = Vec::from_iter(std::iter::once(header).chain(lines));
    if lines.len() == 1 {
        return Vec::new();
    }
    let width = |column: usize| lines.iter().map(|line| line[column].len()).max().unwrap_or(0);
    let padded = |line: &Vec<String>| -> String {
        line.iter().enumerate().map(|(column, cell)| format!("  {cell:>0$}", width(column))).collect()
    };
    std::iter::once(format!("\n{title}")).chain(lines.iter().map(padded)).collect()
}
