//! The shader files, and which of them make up each kernel.

use crate::law::CELL_MODES;

/// Invocations in a workgroup.
pub const WORKGROUP: usize = 64;

/// Every kernel binds a resident page, its items, one more input, and its output, in that order.
pub const BINDINGS: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kernel {
    Arithmetic,
    Assemble,
    InternalForce,
    Stress,
    CutMode,
    Solve(PointSize),
    Update(PointSize),
}

/// What the records of the crack points have room for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PointSize {
    pub modes: usize,
    pub doses: usize,
}

macro_rules! shaders {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!("../../../shaders/", $name, ".wgsl"))),*)
    };
}

impl Kernel {
    pub fn entry_point(self) -> &'static str {
        match self {
            Self::Arithmetic => "arithmetic",
            Self::Assemble => "assemble",
            Self::InternalForce => "internal_force",
            Self::Stress => "stress",
            Self::CutMode => "cut_mode",
            Self::Solve(_) => "solve",
            Self::Update(_) => "update",
        }
    }

    pub fn source(self) -> String {
        let files = match self {
            Self::Arithmetic => shaders!("elementary", "arithmetic"),
            Self::Assemble => shaders!("quad8", "page", "assemble"),
            Self::InternalForce | Self::Stress => shaders!("quad8", "page", "deformed"),
            Self::CutMode => shaders!("quad8", "page", "cut"),
            Self::Solve(PointSize { modes, doses }) | Self::Update(PointSize { modes, doses }) => {
                let layout =
                    if modes == CELL_MODES { shaders!("cell_modes") } else { shaders!("point_modes") };
                let rest = shaders!("elementary", "law", "modes", "balance", "local", "history");
                &format!("const MODES = {modes}u;\nconst DOSES = {doses}u;\n{layout}{rest}")
            }
        };
        format!("enable wgpu_f64;\nconst WORKGROUP = {WORKGROUP};\n{files}")
    }
}
