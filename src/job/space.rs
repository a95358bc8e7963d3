//! Sections and solids, and the keys that suit only some of them.
//!
//! Only the mesh file tells which a job is, and that is read later. So a job is read as if anything went, and keeps
//! for each kind of body the first mistake that it would then have.

use super::error::{Checked, Mistake};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    Section,
    /// A solid that also takes a section's coordinates, which run through its thickness.
    Extruded,
    Solid,
}

impl Space {
    pub const SOLIDS: &[Self] = &[Self::Extruded, Self::Solid];
}

#[derive(Clone, Debug, Default)]
pub struct Misfits([Option<Mistake>; 3]);

impl Misfits {
    pub fn add(&mut self, spaces: &[Space], mistake: impl Fn() -> Mistake) {
        for &space in spaces {
            self.0[space as usize].get_or_insert_with(&mistake);
        }
    }

    pub fn check(&self, space: Space) -> Checked<()> {
        self.0[space as usize].clone().map_or(Ok(()), Err)
    }
}
