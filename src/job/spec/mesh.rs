//! `[mesh]`.

use crate::job::error::{Checked, Mistake};
use crate::job::field::Field;
use crate::job::key::Key;
use crate::job::ledger::Meaning;
use crate::job::range::Range;
use crate::job::space::Space;
use crate::job::table::Table;
use crate::job::units::{self, Dimension};
use crate::mesh::Point;
use crate::mesh::arch::Arch;
use crate::mesh::outline::Refinement;

/// Each one makes four times the cells, and in a solid eight times.
const MOST_SPLITS: usize = 10;
const MOST_LAYERS: usize = 100_000;

#[derive(Clone, Debug)]
pub struct MeshSpec {
    pub unit: MeshUnit,
    pub source: MeshSource,
    pub split: usize,
    pub extrude: Option<Extrude>,
    /// The axis along which heights are measured, if the job tells.
    pub up: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Extrude {
    pub length: f64,
    /// Before any split.
    pub layers: usize,
}

#[derive(Clone, Debug)]
pub enum MeshSource {
    /// The path as written.
    File(String),
    Outline(OutlineSpec),
    Arch(Arch),
}

#[derive(Clone, Debug)]
pub struct OutlineSpec {
    pub boundary: Vec<Point>,
    pub holes: Vec<Vec<Point>>,
    pub size: f64,
    pub refinements: Vec<(Key, Refinement)>,
}

/// The unit of the job's coordinates, in which messages give them too.
#[derive(Clone, Debug)]
pub struct MeshUnit {
    pub name: String,
    /// In m.
    pub size: f64,
}

impl MeshUnit {
    /// A length in m, as a bare number in this unit, rounded to a millionth of it.
    pub fn number(&self, length: f64) -> f64 {
        (length / self.size * 1e6).round() / 1e6 + 0.0
    }

    pub fn point(&self, coordinates: &[f64]) -> String {
        format!("[{}]", Vec::from_iter(coordinates.iter().map(|&it| self.number(it).to_string())).join(", "))
    }

    fn read(field: &Field) -> Checked<Self> {
        const SHAPE: &str = "the unit of all coordinates, such as \"mm\", \"m\" or \"in\"";
        field.required(SHAPE)?;
        let name = field.word()?.trim().to_owned();
        let size = units::factor(&name, Dimension::Length)
            .map_err(|error| field.must_be(SHAPE).note(error.to_string()))?;
        field.record(Meaning::Coordinates(vec![size]));
        Ok(Self { name, size })
    }
}

impl MeshSpec {
    pub fn read(field: &Field) -> Checked<Self> {
        let table = field.table(&[
            "unit", "file", "outline", "arch", "size", "holes", "refine", "split", "extrude", "up",
        ])?;
        let kind = table.one_of(&["file", "outline", "arch"])?.ok_or_else(|| {
            let cure =
                "name a Gmsh or Abaqus file, or give the body's corners as outline = [[x, y], …] with a `size`";
            field.mistake("needs `file` or `outline`, or `arch`").note(cure)
        })?;
        let unit = MeshUnit::read(&table.get("unit"))?;
        if kind != "outline" {
            let reason = "is for an `outline`; any other mesh is refined with `split`";
            table.forbid(&["size", "holes", "refine"], reason)?;
        }
        let source = match kind {
            "file" => {
                // Its path may change without changing the job.
                table.get("file").record(Meaning::Text(String::new()));
                MeshSource::File(table.get("file").word()?)
            }
            "outline" => MeshSource::Outline(read_outline(&table, unit.size)?),
            _ => MeshSource::Arch(super::arch::read(&table.get("arch"), unit.size)?),
        };
        let split = table.get("split").count_or(0, 0..=MOST_SPLITS)?;
        let extrude = table.get("extrude").optional(|field| read_extrude(field, unit.size))?;
        let mut up = table.get("up").optional(|field| field.choice(&[("y", 1), ("z", 2)]))?;
        if up == Some(2) {
            field.unfit_for(&[Space::Section], || {
                table.get("up").mistake("cannot be `z` in a section").note("remove it: in a section, y is up")
            });
        }
        if kind == "arch" && up.replace(2) == Some(1) {
            return Err(table
                .get("up")
                .mistake("cannot be `y` for an `arch`")
                .note("remove it: there, z is up"));
        }
        Ok(Self { unit, source, split, extrude, up })
    }

    /// None if only the file can tell.
    pub fn space(&self) -> Option<Space> {
        match self.source {
            MeshSource::File(_) => None,
            MeshSource::Arch(_) => Some(Space::Solid),
            MeshSource::Outline(_) if self.extrude.is_some() => Some(Space::Extruded),
            MeshSource::Outline(_) => Some(Space::Section),
        }
    }

    pub fn up(&self) -> usize {
        self.up.unwrap_or(1)
    }
}

fn read_extrude(field: &Field, unit: f64) -> Checked<Extrude> {
    if field.item.is_some_and(|item| !item.is_table_like()) {
        return Err(field.must_be("a table such as { length = 10, layers = 2 }"));
    }
    field.unfit_for(&[Space::Solid], || {
        Mistake::in_key(&field.key, "`mesh.extrude` is for a section, but the mesh is a solid already")
            .note("remove it")
    });
    let table = field.table(&["length", "layers"])?;
    let length = table.get("length").mesh_length(unit, Range::POSITIVE)?;
    table.get("layers").required("the number of cells along z")?;
    Ok(Extrude { length, layers: table.get("layers").count_or(1, 1..=MOST_LAYERS)? })
}

fn read_outline(table: &Table, unit: f64) -> Checked<OutlineSpec> {
    let read_holes = |field: &Field| {
        const SHAPE: &str = "a list of polygons, [[[x, y], [x, y], …], …]";
        let holes = field.list(SHAPE)?;
        if holes
            .iter()
            .any(|hole| hole.item.and_then(|hole| hole.get(0)).is_some_and(|first| !first.is_array()))
        {
            return Err(field.must_be(SHAPE).note("a single hole needs the outer brackets too"));
        }
        holes.iter().map(|hole| polygon(hole, unit)).collect()
    };
    let read_refinement = |_: &str, field: &Field| {
        let zone = field.table(&["along", "within", "size"])?;
        let along = zone.get("along");
        let is_point = along.item.and_then(|along| along.get(0)).is_some_and(|first| !first.is_array());
        let refinement = Refinement {
            along: if is_point { vec![along.point(unit)?] } else { along.points(unit, 1)? },
            within: zone.get("within").mesh_length(unit, Range::NOT_NEGATIVE)?,
            size: zone.get("size").mesh_length(unit, Range::POSITIVE)?,
        };
        Ok((field.key.clone(), refinement))
    };
    Ok(OutlineSpec {
        boundary: polygon(&table.get("outline"), unit)?,
        holes: table.get("holes").optional(read_holes)?.unwrap_or_default(),
        size: table.get("size").mesh_length(unit, Range::POSITIVE)?,
        refinements: table.get("refine").each_named(read_refinement)?,
    })
}

pub fn polygon(field: &Field, unit: f64) -> Checked<Vec<Point>> {
    field.points(unit, 3)
}
