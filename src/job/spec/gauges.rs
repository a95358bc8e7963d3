//! `[gauge.NAME]`.

use super::At;
use crate::job::error::Checked;
use crate::job::field::Field;
use crate::job::key::Key;
use crate::job::space::Space;
use crate::job::units::Dimension;
use crate::mesh::Vector;

#[derive(Clone, Debug)]
pub struct GaugeSpec {
    pub key: Key,
    pub name: String,
    pub at: At,
    pub from: Option<At>,
    pub kind: GaugeKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GaugeKind {
    /// Along this unit vector.
    Movement(Vector),
    /// The two axes of the component, rising.
    Stress([usize; 2]),
    LargestStress,
}

impl GaugeSpec {
    pub fn read(name: &str, field: &Field, unit: f64) -> Checked<Self> {
        let table = field.table(&["at", "from", "direction", "stress"])?;
        let at = At::read(&table.get("at"), unit)?;
        let cure = "direction = [x, y] reads a movement, and stress = \"yy\" a stress";
        let kind = if table.has_first_of(["direction", "stress"], cure)? {
            GaugeKind::Movement(table.get("direction").direction()?)
        } else {
            table.forbid(&["from"], "does not apply to a gauge of stress")?;
            read_stress(&table.get("stress"))?
        };
        let from = table.get("from").optional(|field| At::read(field, unit))?;
        Ok(Self { key: field.key.clone(), name: name.into(), at, from, kind })
    }

    pub fn dimension(&self) -> Dimension {
        if matches!(self.kind, GaugeKind::Movement(_)) { Dimension::Length } else { Dimension::Stress }
    }
}

fn read_stress(field: &Field) -> Checked<GaugeKind> {
    let [xx, yy, zz, xy, yz, xz] = [[0, 0], [1, 1], [2, 2], [0, 1], [1, 2], [0, 2]].map(GaugeKind::Stress);
    let largest = GaugeKind::LargestStress;
    let kind = field.choice(&[
        ("xx", xx),
        ("yy", yy),
        ("zz", zz),
        ("xy", xy),
        ("yz", yz),
        ("xz", xz),
        ("largest", largest),
    ])?;
    if let GaugeKind::Stress([_, 2]) = kind {
        let word = field.word()?;
        field.unfit_for(&[Space::Section], || {
            field
                .mistake(format!("cannot be `{word}` in a section"))
                .note("choose from `xx`, `yy`, `xy`, `largest`")
        });
    }
    Ok(kind)
}
