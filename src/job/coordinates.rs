//! A key of the job, read as points or as a direction.

use super::error::{Checked, Mistake};
use super::field::{Field, bare_or_quoted};
use super::ledger::Meaning;
use super::range::Range;
use super::space::Space;
use super::units::Dimension;
use crate::mesh::geometry::{bounds, in_plane, scale};
use crate::mesh::{Point, Vector};
use toml_edit::Item;

const PAIR: &str = "two bare numbers, [x, y]";
const TRIPLE: &str = "three bare numbers, [x, y, z]";

/// What was written with two coordinates or with three.
#[derive(Clone, Debug)]
pub struct Drawn<T> {
    pub value: T,
    /// Whether it has no z, which then stands as zero.
    pub is_flat: bool,
}

/// How many coordinates a key may have.
#[derive(Clone, Copy, PartialEq)]
enum Count {
    Two,
    Three,
    OfTheBody,
}

impl Field<'_> {
    /// `[x, y]`, times `unit`.
    pub fn point(&self, unit: f64) -> Checked<Point> {
        self.one(unit, Count::Two).map(|drawn| in_plane(drawn.value))
    }

    /// `[[x, y], …]` times `unit`, without repeats in a row, and with at least `fewest` points.
    pub fn points(&self, unit: f64, fewest: usize) -> Checked<Vec<Point>> {
        Ok(self.several(unit, fewest, Count::Two)?.value.into_iter().map(in_plane).collect())
    }

    /// As [`Self::points`], each with a z.
    pub fn points_in_space(&self, unit: f64, fewest: usize) -> Checked<Vec<Vector>> {
        Ok(self.several(unit, fewest, Count::Three)?.value)
    }

    /// A point, or a line of points, with as many coordinates as the body takes.
    pub fn point_or_line(&self, unit: f64) -> Checked<Drawn<Vec<Vector>>> {
        match self.item.and_then(Item::as_array) {
            Some(list) if list.iter().any(|entry| entry.is_array()) => {
                self.several(unit, list.len().min(2), Count::OfTheBody)
            }
            _ => self
                .one(unit, Count::OfTheBody)
                .map(|it| Drawn { value: vec![it.value], is_flat: it.is_flat }),
        }
    }

    /// `{ box = [corner, corner] }`, as its lowest and its highest corner.
    pub fn box_corners(&self, unit: f64) -> Checked<Drawn<[Vector; 2]>> {
        const SHAPE: &str = "two opposite corners, [[x, y], [x, y]], or in a solid [[x, y, z], [x, y, z]]";
        let field = self.table(&["box"])?.get("box");
        let corners = field.list(SHAPE)?;
        if corners.len() != 2 || !corners.iter().all(|corner| corner.item.is_some_and(Item::is_array)) {
            return Err(field.must_be(SHAPE));
        }
        let Drawn { value, is_flat } = field.several(unit, 1, Count::OfTheBody)?;
        Ok(Drawn { value: bounds(value), is_flat })
    }

    /// The unit vector along `[x, y]` or `[x, y, z]`.
    pub fn direction(&self) -> Checked<Vector> {
        let Drawn { value: [x, y, z], is_flat } = self.coordinates(Count::OfTheBody)?;
        let size = x.hypot(y).hypot(z);
        if !size.is_normal() {
            let example =
                if is_flat { "[1, 0] is to the right, and [0, -1] is down" } else { "[0, 0, 1] is along z" };
            return Err(self.mistake("points nowhere").note(example));
        }
        let direction = [x / size, y / size, z / size];
        self.record_direction(direction);
        Ok(direction)
    }

    pub fn record_direction(&self, direction: Vector) {
        self.record_points(&[direction], direction[2] == 0.0);
    }

    fn record_points(&self, points: &[Vector], is_flat: bool) {
        let count = if is_flat { 2 } else { 3 };
        self.record(Meaning::Coordinates(points.iter().flat_map(|point| &point[..count]).copied().collect()));
    }

    fn one(&self, unit: f64, count: Count) -> Checked<Drawn<Vector>> {
        let Drawn { value, is_flat } = self.coordinates(count)?;
        self.record_points(&[scale(value, unit)], is_flat);
        Ok(Drawn { value: scale(value, unit), is_flat })
    }

    fn several(&self, unit: f64, fewest: usize, count: Count) -> Checked<Drawn<Vec<Vector>>> {
        let point = if count == Count::Three { "[x, y, z]" } else { "[x, y]" };
        let shape = format!("a list of at least {fewest} different points, [{point}, {point}, …]");
        let entries = self.list(&shape)?;
        if !entries.iter().all(|entry| entry.item.is_some_and(Item::is_array)) {
            return Err(self.must_be(&shape));
        }
        let all = entries.iter().map(|entry| entry.coordinates(count)).collect::<Checked<Vec<_>>>()?;
        let is_flat = all.first().is_none_or(|first| first.is_flat);
        if let Some(odd) = all.iter().position(|it| it.is_flat != is_flat) {
            self.unfit_for(&[Space::Extruded], || {
                entries[odd]
                    .must_be(if is_flat { PAIR } else { TRIPLE })
                    .note("give a z to every point, or to none")
            });
        }
        let mut points = Vec::from_iter(all.into_iter().map(|it| scale(it.value, unit)));
        points.dedup();
        if points.len() < fewest {
            return Err(self.must_be(&shape));
        }
        self.record_points(&points, is_flat);
        Ok(Drawn { value: points, is_flat })
    }

    fn coordinates(&self, count: Count) -> Checked<Drawn<Vector>> {
        let shape = match count {
            Count::Two => PAIR,
            Count::Three => TRIPLE,
            Count::OfTheBody => "two bare numbers, [x, y], or in a solid three, [x, y, z]",
        };
        let list = self.required(shape)?.as_array().ok_or_else(|| self.must_be(shape))?;
        let numbers: Option<Vec<f64>> = list.iter().map(bare_or_quoted).collect();
        let no_z = || self.must_be(PAIR).note("there is no z, and a decimal comma must be a point");
        let no_units = "coordinates are in `mesh.unit`, and carry no unit of their own";
        let (value, is_flat) = match (numbers.as_deref(), count) {
            (Some([_, _, _, ..]), Count::Two) => return Err(no_z()),
            (Some([_, _]), Count::Three) => return Err(self.lacks_z()),
            (Some(&[x, y]), _) => ([x, y, 0.0], true),
            (Some(&[x, y, z]), _) => ([x, y, z], false),
            (Some([_, _, _, ..]), _) => {
                return Err(self.must_be(shape).note("a decimal comma must be a point"));
            }
            _ => return Err(self.must_be(shape).note(no_units)),
        };
        match (count, is_flat) {
            (Count::OfTheBody, true) => self.unfit_for(&[Space::Solid], || self.lacks_z()),
            (Count::OfTheBody, false) => self.unfit_for(&[Space::Section], no_z),
            _ => {}
        }
        for number in value {
            self.in_range(number, Dimension::Ratio, Range::ANY)?;
        }
        Ok(Drawn { value, is_flat })
    }

    fn lacks_z(&self) -> Mistake {
        self.must_be(TRIPLE).note("add its z, which a solid needs")
    }
}
