//! The built-in mesher: an outline becomes near-square quadrilaterals.
//!
//! It first makes a coarse mesh, at twice the size, and then splits every cell once, which leaves only
//! quadrilaterals. The coarse mesh is a grid wherever the size is uniform (`lattice`). The bands between the
//! grids and the lines that cells must follow (`graph`, `rows`) are filled with points (`band`), triangulated,
//! and paired into quadrilaterals (`pairing`).

mod band;
mod cells;
mod error;
mod frame;
mod graph;
mod lattice;
mod loops;
mod pairing;
mod region;
mod rows;
mod segment;
mod sizes;
mod smooth;
#[cfg(test)]
mod tests;

pub use error::OutlineError;

use super::geometry::distance;
use super::limits::{MAX_CELLS, MAX_COORDINATE};
use super::{Mesh, Point};
use cells::Coarse;
use frame::Frame;
use graph::Graph;
use lattice::Lattices;
use region::Region;
use segment::{Lines, ring, signed_area};
use sizes::Sizes;

/// A body to mesh. All lengths share one unit, whichever it is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    /// A polygon, drawn either way round. Its first point may be repeated at the end.
    pub boundary: Vec<Point>,
    pub holes: Vec<Vec<Point>>,
    /// The edge of the finished cells. They are smaller near features that are smaller than this.
    pub size: f64,
    pub refinements: Vec<Refinement>,
    /// Each becomes a corner node. One very near the boundary is moved onto it; one outside is ignored.
    pub points: Vec<Point>,
    /// Polygons that cell edges follow, where they run inside the body.
    pub borders: Vec<Vec<Point>>,
    /// Polylines that run through the middle of a row of cells, or beside one along a border or the boundary.
    pub paths: Vec<Vec<Point>>,
}

/// A zone of smaller cells.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Refinement {
    /// A polyline, or one point.
    pub along: Vec<Point>,
    pub within: f64,
    pub size: f64,
}

impl Outline {
    /// About how many cells [`Self::mesh`] makes, leaving out those that small features add.
    pub fn estimated_cells(&self) -> f64 {
        self.cells_by_zone().map(|(_, cells)| cells).sum()
    }

    pub fn mesh(&self) -> Result<Mesh, OutlineError> {
        self.check_numbers()?;
        self.check_count()?;
        let frame = Frame::around(self)?;
        let outline = frame.scaled(self);
        let loops = loops::checked(&outline, &frame)?;
        let body = Region::inside_loops(&loops)?;

        let mut sizes = Sizes::new(&outline.refinements);
        let mut graph = Graph::new(&loops, &outline, &body, &sizes);
        let too_thin = |at| OutlineError::TooThin { at: frame.restored(at) };
        sizes.resolve(&graph.lines(&sizes), &body).map_err(too_thin)?;
        if !outline.paths.is_empty() {
            outline.paths.iter().for_each(|path| rows::add_rail(&mut graph, path, &body, &sizes));
            sizes.resolve(&graph.lines(&sizes), &body).map_err(too_thin)?;
        }
        let lines = graph.lines(&sizes);

        let mut coarse = Coarse::default();
        let lattices = Lattices::new(&lines, &sizes);
        let fronts = lattices.lay_cells(&lines, &body, &sizes, &mut coarse);
        band::fill(&lines, &fronts, &lattices, &sizes, &mut coarse)?;
        rows::centre_on_paths(&Lines::along(&outline.paths), &mut coarse);

        let mut fine = coarse.split();
        smooth::relax(&mut fine);
        if let Some(at) = fine.unsound_place() {
            return Err(OutlineError::Failed { at: Some(frame.restored(at)) });
        }
        frame.restore(self, &mut fine);
        Ok(fine.into_mesh())
    }

    /// The cells that the plain size (no index) and each refinement ask for.
    fn cells_by_zone(&self) -> impl Iterator<Item = (Option<usize>, f64)> {
        let holes: f64 = self.holes.iter().map(|hole| signed_area(hole).abs()).sum();
        let area = (signed_area(&self.boundary).abs() - holes).max(0.0);
        let perimeter: f64 = ring(&self.boundary).map(|[a, b]| distance(a, b)).sum();
        let plain = (area / self.size / self.size).max(perimeter / self.size);
        let refined = self.refinements.iter().enumerate().filter(|(_, zone)| zone.size < self.size);
        let refined = refined.map(move |(index, zone)| {
            let length: f64 = zone.along.windows(2).map(|ends| distance(ends[0], ends[1])).sum();
            // The cells that grow away from the zone count as much as a rim of this width.
            let reach = zone.within + zone.size * (1.0 + 1.0 / sizes::GROWTH);
            let covered = (reach * (2.0 * length + std::f64::consts::PI * reach)).min(area);
            (Some(index), covered * (zone.size.powi(-2) - self.size.powi(-2)))
        });
        std::iter::once((None, plain)).chain(refined)
    }

    fn check_count(&self) -> Result<(), OutlineError> {
        let cells = self.estimated_cells();
        if cells <= MAX_CELLS as f64 {
            return Ok(());
        }
        let largest = self.cells_by_zone().max_by(|a, b| a.1.total_cmp(&b.1));
        let refinement = largest.and_then(|(index, _)| index);
        Err(OutlineError::TooManyCells { cells, limit: MAX_CELLS as f64, refinement })
    }

    fn check_numbers(&self) -> Result<(), OutlineError> {
        let positive = |size: f64| size > 0.0 && size.is_finite();
        if !positive(self.size) {
            return Err(OutlineError::Size { refinement: None });
        }
        for (index, zone) in self.refinements.iter().enumerate() {
            if !positive(zone.size) {
                return Err(OutlineError::Size { refinement: Some(index) });
            }
            if zone.along.is_empty() || !(zone.within == 0.0 || positive(zone.within)) {
                return Err(OutlineError::Zone { refinement: index });
            }
        }
        let lists = [&self.boundary, &self.points].into_iter().chain(&self.holes).chain(&self.borders);
        let lists = lists.chain(&self.paths).chain(self.refinements.iter().map(|zone| &zone.along));
        match lists.flatten().find(|point| !point.iter().all(|value| value.abs() < MAX_COORDINATE)) {
            Some(&at) => Err(OutlineError::Coordinate { at }),
            None => Ok(()),
        }
    }
}
