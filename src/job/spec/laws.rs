//! The `fracture` and `healing` tables of materials and joints.

use crate::job::error::Checked;
use crate::job::field::Field;
use crate::job::ledger::Meaning;
use crate::job::range::Range;
use crate::job::table::Table;
use crate::job::units;
use crate::job::units::Dimension::{EnergyPerArea, MolarEnergy, Rate, Ratio, Stress, Temperature};
use crate::law::{Agent, CohesiveLaw, Cures, Curve, Release, Softening};
use std::ops::Bound::{Excluded, Included};

/// 20 °C.
const REFERENCE_TEMPERATURE: f64 = 293.15;

/// In K. Concrete meets nothing outside it, and "20 K" is more likely a slip for "20 °C".
pub const TEMPERATURES: Range = Range(Included(100.0), Included(1500.0));

/// Up to an angle of 78°. A larger number is an angle that lacks its unit.
const FRICTIONS: Range = Range(Included(0.0), Included(5.0));

/// Each takes room at every crack point on a GPU.
const MOST_DOSES: usize = 20;

/// The law of `fracture`, still without an agent, and the agent of `healing`.
pub fn read_laws(owner: &Table) -> Checked<(Option<CohesiveLaw>, Option<Agent>)> {
    Ok((owner.get("fracture").optional(read_fracture)?, owner.get("healing").optional(read_healing)?))
}

fn read_fracture(field: &Field) -> Checked<CohesiveLaw> {
    let table =
        field.table(&["strength", "energy", "curve", "shear_weight", "cohesion", "friction", "keyed"])?;
    let concrete = read_softening(&table, Range::NOT_NEGATIVE)?;
    Ok(CohesiveLaw {
        shear_weight: read_shear_weight(&table, concrete.strength)?,
        friction: read_friction(&table.get("friction"))?,
        keyed: table.get("keyed").flag_or(false)?,
        ..CohesiveLaw::plain(concrete)
    })
}

/// β, which is the cohesion over the tensile strength.
fn read_shear_weight(table: &Table, strength: f64) -> Checked<f64> {
    let field = table.get("cohesion");
    if !field.is_given() {
        return table.get("shear_weight").quantity_or(1.0, Ratio, Range::POSITIVE);
    }
    table.has_first_of(["shear_weight", "cohesion"], "")?;
    match (field.quantity(Stress, Range::NOT_NEGATIVE)?, strength) {
        (0.0, 0.0) => Ok(1.0),
        (_, 0.0) => Err(field
            .mistake("needs a tensile `strength` too, since both are lost together")
            .note("give the joint a `strength`, such as half its cohesion, and an `energy`")),
        (cohesion, _) if !(1e-3..=1e3).contains(&(cohesion / strength)) => Err(field
            .mistake("must lie within a factor of 1000 of the tensile `strength`")
            .note("check both units; a joint with no cohesion has strength = \"0 MPa\" too")),
        (cohesion, _) => Ok(cohesion / strength),
    }
}

/// A coefficient or an angle.
fn read_friction(field: &Field) -> Checked<Option<f64>> {
    const SHAPE: &str = "a coefficient from 0 to 5, such as 0.7, or an angle up to 78°, such as \"35 deg\"";
    let Some(angle) = field.item.and_then(|item| units::angle(item.as_str()?)) else {
        let friction = field.quantity_or(0.0, Ratio, FRICTIONS).map_err(|_| field.must_be(SHAPE))?;
        return Ok(field.is_given().then_some(friction));
    };
    if !(0.0..=FRICTIONS.limits().1.atan()).contains(&angle) {
        return Err(field.must_be(SHAPE));
    }
    field.record(Meaning::Number { value: angle.tan(), dimension: Ratio, range: FRICTIONS, bare_unit: None });
    Ok(Some(angle.tan()))
}

fn read_healing(field: &Field) -> Checked<Agent> {
    let table = field.table(&[
        "strength",
        "energy",
        "curve",
        "rate",
        "threshold",
        "contact",
        "release",
        "cures",
        "activation_energy",
        "reference_temperature",
        "doses",
        "fade",
    ])?;
    Ok(Agent {
        softening: read_softening(&table, Range::POSITIVE)?,
        rate: table.get("rate").quantity(Rate, Range::NOT_NEGATIVE)?,
        threshold: table.get("threshold").quantity(Ratio, Range(Included(0.0), Included(1.0)))?,
        contact: table.get("contact").quantity(Ratio, Range::POSITIVE)?,
        release: table.get("release").choice(&[
            ("automatic", Release::Automatic),
            ("staged", Release::Staged),
            ("at-threshold", Release::AtThreshold),
        ])?,
        cures: table.get("cures").choice(&[("closed", Cures::Closed), ("in-place", Cures::InPlace)])?,
        // Reactions stay far below this bound, which keeps the Arrhenius factor finite at all `TEMPERATURES`.
        activation_energy: table.get("activation_energy").quantity_or(
            0.0,
            MolarEnergy,
            Range(Included(0.0), Included(5e5)),
        )?,
        reference_temperature: table.get("reference_temperature").quantity_or(
            REFERENCE_TEMPERATURE,
            Temperature,
            TEMPERATURES,
        )?,
        doses: table.get("doses").count_or(1, 1..=MOST_DOSES)?,
        fade: table.get("fade").quantity_or(1.0, Ratio, Range(Excluded(0.0), Included(1.0)))?,
    })
}

fn read_softening(table: &Table, strengths: Range) -> Checked<Softening> {
    let strength = table.get("strength").quantity(Stress, strengths)?;
    Ok(Softening {
        strength,
        energy: match strength > 0.0 {
            true => table.get("energy").quantity(EnergyPerArea, Range::POSITIVE)?,
            // With no strength, no energy is spent, whatever is given.
            false => table.get("energy").quantity_or(0.0, EnergyPerArea, Range::NOT_NEGATIVE).map(|_| 0.0)?,
        },
        curve: table.get("curve").choice(&[
            ("exponential", Curve::Exponential),
            ("linear", Curve::Linear),
            ("bilinear", Curve::Bilinear),
            ("hyperbolic", Curve::Hyperbolic),
        ])?,
    })
}
