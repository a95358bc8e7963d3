//! The solver against closed forms, hand statics, other methods and measurements.

mod bar;
mod doses;
mod elastic;
mod energy;
mod fracture;
mod friction;
mod grid;
mod healing;
mod initiation;
mod invariance;
mod joints;
mod limits;
mod meeting;
mod neighbours;
mod open_joints;
mod paper;
mod release;
mod seepage;
mod solid;
mod statics;
mod temperature;

use crate::support::{Outcome, Sandbox, Table, largest, repository};
use grid::Grid;

pub type Point = [f64; 2];

/// The text of a built-in example.
fn example(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("jobs/{name}.toml"))).unwrap()
}

/// A job with its overrides, and perhaps a mesh file.
#[derive(Clone)]
struct Case {
    job: String,
    mesh: Option<String>,
    arguments: Vec<String>,
}

impl Case {
    fn new(job: impl Into<String>) -> Self {
        Self { job: job.into(), mesh: None, arguments: vec!["--set=output.every=0".into()] }
    }

    fn flag(mut self, flag: impl Into<String>) -> Self {
        self.arguments.push(flag.into());
        self
    }

    fn set(self, change: impl AsRef<str>) -> Self {
        self.flag(format!("--set={}", change.as_ref()))
    }

    fn formulation(self, name: &str) -> Self {
        self.set(format!("cracking.formulation={name}"))
    }

    /// Replaces all stages.
    fn stages(mut self, stages: &str) -> Self {
        self.job.truncate(self.job.find("[[stage]]").unwrap_or(self.job.len()));
        self.job += stages;
        self
    }

    /// Replaces the job's mesh by one in millimetres.
    fn on(mut self, grid: &Grid) -> Self {
        self.mesh = Some(grid.gmsh());
        self.set(r#"mesh={ file = "grid.msh", unit = "mm" }"#)
    }

    fn attempt(&self) -> (Outcome, Run) {
        let sandbox = Sandbox::new();
        sandbox.write("job.toml", &self.job);
        if let Some(mesh) = &self.mesh {
            sandbox.write("grid.msh", mesh);
        }
        // The harness shows this only if the test fails, and the last line then names the case.
        println!("{:?}", self.arguments);
        let outcome = Outcome::of(sandbox.command(&["run", "job.toml", "--quiet"]).args(&self.arguments));
        (outcome, Run { case: self.clone(), sandbox })
    }

    #[track_caller]
    fn solve(&self) -> Run {
        let (outcome, run) = self.attempt();
        outcome.succeeds();
        run
    }
}

/// A case, and what it wrote.
struct Run {
    case: Case,
    sandbox: Sandbox,
}

impl Run {
    fn history(&self) -> Table {
        self.sandbox.table("job.out/history.csv")
    }

    fn summary(&self) -> serde_json::Value {
        self.sandbox.json("job.out/summary.json")
    }

    #[track_caller]
    fn column(&self, column: &str) -> Vec<f64> {
        self.history().column(column)
    }

    #[track_caller]
    fn last(&self, column: &str) -> f64 {
        *self.column(column).last().unwrap()
    }

    #[track_caller]
    fn peak(&self, column: &str) -> f64 {
        largest(&self.column(column))
    }

    /// The vertices of each crack that has opened, in millimetres.
    fn cracks(&self) -> Vec<Vec<Point>> {
        let table = self.sandbox.table("job.out/cracks.csv");
        let points = table.column("x_m").into_iter().zip(table.column("y_m"));
        let rows: Vec<_> = table.texts("crack").into_iter().zip(points).collect();
        let cracks = rows.chunk_by(|a, b| a.0 == b.0);
        cracks.map(|rows| rows.iter().map(|(_, (x, y))| [1e3 * x, 1e3 * y]).collect()).collect()
    }

    /// A column of `cracks.csv`.
    #[track_caller]
    fn along_cracks(&self, column: &str) -> Vec<f64> {
        self.sandbox.table("job.out/cracks.csv").column(column)
    }

    fn widest(&self) -> f64 {
        largest(&self.along_cracks("opening_m"))
    }

    /// A dataset of one of the HDF5 files, row after row.
    fn dataset(&self, file: &str, name: &str) -> Vec<f64> {
        let file = hdf5::File::open(self.sandbox.path("job.out").join(file)).unwrap();
        file.dataset(name).unwrap().read_raw().unwrap()
    }
}

/// The least and the largest coordinate of a crack along one axis.
fn span(crack: &[Point], axis: usize) -> [f64; 2] {
    [-1.0, 1.0].map(|sign| sign * largest(&crack.iter().map(|point| sign * point[axis]).collect::<Vec<_>>()))
}

/// The other coordinate where a polyline first reaches `at` along `axis`.
#[track_caller]
pub fn crossing(line: &[Point], axis: usize, at: f64) -> f64 {
    let reaches = |[a, b]: &&[Point; 2]| a[axis] != b[axis] && (a[axis] - at) * (b[axis] - at) <= 0.0;
    let Some([a, b]) = line.array_windows().find(reaches) else { panic!("{line:?} never reaches {at}") };
    a[1 - axis] + (b[1 - axis] - a[1 - axis]) * (at - a[axis]) / (b[axis] - a[axis])
}

/// ∫ y dx, by trapezoids.
fn area_under(x: &[f64], y: &[f64]) -> f64 {
    x.windows(2).zip(y.windows(2)).map(|(x, y)| 0.5 * (x[1] - x[0]) * (y[0] + y[1])).sum()
}
