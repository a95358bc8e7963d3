//! The hot paths, on the `dam-large` example with cells of 12 mm (about 120,000 unknowns), and the
//! kernels also on an arch dam of 1,280 bricks.
//!
//! Run `cargo bench --features internals`, and set `RAYON_NUM_THREADS` to choose the threads.

use cicatrix::internals::{
    Analysis, Backend, Body, BulkWork, CrackWork, Deformation, Device, Forces, GaussValues, Model, Strategy,
    Work, arch, dam, pair, write_step,
};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use faer::Side;
use faer::sparse::linalg::solvers::{Llt, SymbolicLlt};
use faer::sparse::{SparseColMat, Triplet};
use std::ops::ControlFlow;
use std::sync::LazyLock;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

static DAM: LazyLock<Model> = LazyLock::new(|| dam(12.0).unwrap().build(1).unwrap().model);

fn bulk_work() -> BulkWork {
    BulkWork::new(&DAM, &Device::Cpu).unwrap()
}

/// The time that `rounds` of `work` report for themselves.
fn clocked(rounds: u64, work: impl Fn() -> f64) -> Duration {
    Duration::from_secs_f64((0..rounds).map(|_| work()).sum())
}

fn part_of_factoring(bulk: &BulkWork, part: Work) -> f64 {
    let before = bulk.clock.seconds(part);
    bulk.system.factor(&[]).unwrap();
    bulk.clock.seconds(part) - before
}

fn kernels(criterion: &mut Criterion) {
    kernels_of(criterion, "kernels", &DAM);
    kernels_of(criterion, "kernels of a solid", &arch(16).unwrap().build(1).unwrap().model);
}

fn kernels_of(criterion: &mut Criterion, name: &str, model: &Model) {
    let bulk = BulkWork::new(model, &Device::Cpu).unwrap();
    let mut cracks = CrackWork::new(&DAM, model.mesh.dimension(), &Device::Cpu).unwrap();
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(model.mesh.cells.len() as u64));
    group.bench_function("assembly", |bencher| {
        bencher.iter_custom(|rounds| clocked(rounds, || part_of_factoring(&bulk, Work::Assemble)));
    });
    let deformation = Deformation { displacement: &bulk.displacement, free: &GaussValues::default() };
    group.bench_function("stress", |bencher| bencher.iter(|| bulk.kernels.stress(deformation).unwrap()));
    group.throughput(Throughput::Elements(CrackWork::POINTS as u64));
    group.bench_function("local problem", |bencher| {
        bencher.iter(|| cracks.kernels.solve(&cracks.trials, cracks.seconds).unwrap());
    });
    group.bench_function("traction update", |bencher| bencher.iter(|| cracks.advance().unwrap()));
}

/// The lower triangle of the dam's stiffness. A held unknown keeps only its diagonal.
fn sparse_matrix(bulk: &BulkWork) -> SparseColMat<usize, f64> {
    let size = 2 * DAM.mesh.nodes.len();
    let mut is_held = vec![false; size];
    for restraint in &DAM.restraints {
        is_held[2 * restraint.node as usize + usize::from(restraint.direction[0] == 0.0)] = true;
    }
    let cells: Vec<u32> = (0..DAM.mesh.cells.len() as u32).collect();
    let mut entries = Vec::new();
    for (nodes, blocks) in DAM.mesh.cells.iter().zip(bulk.kernels.stiffness(&cells).unwrap()) {
        for (first, second) in (0..16).flat_map(|first| (0..=first).map(move |second| (first, second))) {
            let [row, column] = [first, second].map(|local| 2 * nodes[local / 2] as usize + local % 2);
            if row == column || !(is_held[row] || is_held[column]) {
                let value = blocks[4 * pair(first / 2, second / 2) + 2 * (first % 2) + second % 2];
                entries.push(Triplet::new(row.max(column), row.min(column), value));
            }
        }
    }
    SparseColMat::try_new_from_triplets(size, size, &entries).unwrap()
}

/// Beside faer's own sparse Cholesky, with the minimum-degree ordering that is its default.
fn factorization(criterion: &mut Criterion) {
    let bulk = bulk_work();
    let matrix = sparse_matrix(&bulk);
    let analyse = || SymbolicLlt::try_new(matrix.symbolic(), Side::Lower).unwrap();

    let mut group = criterion.benchmark_group("ordering");
    group.bench_function("cicatrix", |bencher| {
        bencher.iter_custom(|rounds| clocked(rounds, || bulk_work().clock.seconds(Work::Order)));
    });
    group.bench_function("faer", |bencher| bencher.iter(analyse));
    group.finish();

    let mut group = criterion.benchmark_group("factorization");
    group.bench_function("cicatrix", |bencher| {
        bencher.iter_custom(|rounds| clocked(rounds, || part_of_factoring(&bulk, Work::Factorize)));
    });
    let symbolic = analyse();
    group.bench_function("faer", |bencher| {
        bencher.iter(|| Llt::try_new_with_symbolic(symbolic.clone(), matrix.as_ref(), Side::Lower).unwrap());
    });
}

fn solves(criterion: &mut Criterion) {
    let system = bulk_work().system;
    let inverse = system.factor(&[]).unwrap();
    let everywhere: Vec<_> = (0..DAM.mesh.nodes.len() as u32).map(|node| (node, [1.0, -1.0, 0.0])).collect();
    let everywhere = Forces::new(&system.part, &everywhere);
    let cell = DAM.mesh.quad(DAM.mesh.cells.len() as u32 / 2);
    let on_cell = cell.map(|node| vec![(node, [1.0, 0.0, 0.0])]);
    let mut group = criterion.benchmark_group("solve");
    group.bench_function("whole", |bencher| bencher.iter(|| inverse.field(&everywhere).unwrap()));
    group.bench_function("eight forces on one cell", |bencher| {
        bencher.iter(|| inverse.solve(&on_cell, &cell).unwrap());
    });
}

fn snapshot(criterion: &mut Criterion) {
    let body = Body::new(&DAM, Backend::Cpu).unwrap();
    let mut last = None;
    let mut keep = |step| {
        last = Some(step);
        ControlFlow::Continue(())
    };
    Analysis::new(&DAM, &body, Strategy::Auto, None)
        .unwrap()
        .run(&AtomicBool::new(false), &mut keep)
        .unwrap();
    let (step, folder) = (last.unwrap(), tempfile::tempdir().unwrap());
    let snapshots = folder.path().join("steps");
    std::fs::create_dir(&snapshots).unwrap();
    let write = || write_step(folder.path(), &DAM, &step).unwrap();
    write();
    let bytes =
        std::fs::read_dir(snapshots).unwrap().map(|file| file.unwrap().metadata().unwrap().len()).sum();
    let mut group = criterion.benchmark_group("snapshot");
    group.throughput(Throughput::BytesDecimal(bytes)).bench_function("write", |bencher| bencher.iter(write));
}

criterion_group! {
    name = hot_paths;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2));
    targets = kernels, factorization, solves, snapshot
}
criterion_main!(hot_paths);
