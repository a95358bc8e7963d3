//! `[gauge.NAME]`.

use super::At;
use crate::job::error::Checked;
use crate::job::field::Field;
use crate::job::key::Key;
use crate::job::units::Dimension;
use crate::mesh::Point;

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
    Movement(Point),
    /// The index of the component.
    Stress(usize),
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
            let [xx, yy, xy] = [0, 1, 2].map(GaugeKind::Stress);
            table.get("stress").choice(&[
                ("xx", xx),
                ("yy", yy),
                ("xy", xy),
                ("largest", GaugeKind::LargestStress),
            ])?
        };
        let from = table.get("from").optional(|field| At::read(field, unit))?;
        Ok(Self { key: field.key.clone(), name: name.into(), at, from, kind })
    }

    pub fn dimension(&self) -> Dimension {
        if matches!(self.kind, GaugeKind::Movement(_)) { Dimension::Length } else { Dimension::Stress }
    }
}
