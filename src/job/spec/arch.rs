//! `[mesh.arch]`.

use crate::job::error::Checked;
use crate::job::field::Field;
use crate::job::ledger::Meaning;
use crate::job::range::Range;
use crate::job::units;
use crate::mesh::arch::Arch;
use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::Bound::Included;

const MOST_JOINTS: usize = 200;
/// In each direction.
const MOST_CELLS: usize = 10_000;
/// One degree.
const LEAST_ANGLE: f64 = PI / 180.0;
/// The degrees of arch that a cell spans by default, and at most. Beyond that its parabola strays from the circle.
const USUAL_SPAN: f64 = 10.0;
const WIDEST_SPAN: f64 = 30.0;

pub fn read(field: &Field, unit: f64) -> Checked<Arch> {
    let keys = ["height", "end_height", "radius", "bulge", "angle", "thickness", "joints", "cells"];
    let table = field.table(&keys)?;
    let length = |field: Field| field.mesh_length(unit, Range::POSITIVE);
    let (height, end_height) = (length(table.get("height"))?, length(table.get("end_height"))?);
    if end_height > height {
        let mistake = table.get("end_height").mistake("is more than the `height`");
        return Err(
            mistake.note("the dam is highest at its crown; for a level valley floor, make the two equal")
        );
    }
    let radius = length(table.get("radius"))?;
    let bulge = table.get("bulge").optional(|field| field.mesh_length(unit, Range::NOT_NEGATIVE))?;
    let thickness = table.get("thickness").table(&["base", "crest"])?;
    let thicknesses = [length(thickness.get("base"))?, length(thickness.get("crest"))?];
    if thicknesses[0].max(thicknesses[1]) >= radius {
        let mistake = table.get("radius").mistake("must be more than the `thickness`");
        return Err(mistake.note("it is the radius of the upstream face, in `mesh.unit`"));
    }
    let cells = table.get("cells").table(&["across", "through", "up"])?;
    let count = |name: &str, default: usize| cells.get(name).count_or(default, 1..=MOST_CELLS);
    let (angles, joints) =
        (read_angles(&table.get("angle"))?, table.get("joints").count_or(0, 0..=MOST_JOINTS)?);
    let block = (angles[0] + angles[1]).to_degrees() / (joints + 1) as f64;
    let [usual, fewest] = [USUAL_SPAN, WIDEST_SPAN].map(|span| (block / span - 1e-9).ceil() as usize);
    let across = count("across", usual.max(2))?;
    if across < fewest {
        let mistake = cells.get("across").mistake("are too few to follow the arch");
        return Err(
            mistake.note(format!("take at least {fewest}, so that none spans more than {WIDEST_SPAN}°"))
        );
    }
    Ok(Arch {
        height,
        end_height,
        radius,
        bulge: bulge.unwrap_or_default(),
        angles,
        thicknesses,
        joints,
        cells: [across, count("through", 2)?, count("up", 8)?],
    })
}

/// The whole angle, or its two parts on either side of the crown.
fn read_angles(field: &Field) -> Checked<[f64; 2]> {
    const SHAPE: &str = "an angle from 2° to 180°, such as \"100 deg\", or the two from the crown to the ends, \
                         such as [\"45 deg\", \"55 deg\"], each from 1° to 90°";
    let read = |part: &Field, range: Range| {
        let angle = part.item.and_then(|item| units::angle(item.as_str()?));
        let value = angle.filter(|&angle| range.contains(angle)).ok_or_else(|| field.must_be(SHAPE))?;
        part.record(Meaning::Coordinates(vec![value]));
        Ok(value)
    };
    if !field.required(SHAPE)?.is_array() {
        return Ok([0.5 * read(field, Range(Included(2.0 * LEAST_ANGLE), Included(PI)))?; 2]);
    }
    let [first, second] = &field.list(SHAPE)?[..] else { return Err(field.must_be(SHAPE)) };
    let range = Range(Included(LEAST_ANGLE), Included(FRAC_PI_2));
    Ok([read(first, range)?, read(second, range)?])
}
