//! The shader files, and which of them make up each kernel.

use crate::law::CELL_MODES;
use crate::mesh::Shape;

/// Invocations in a workgroup.
pub const WORKGROUP: usize = 64;

/// Every kernel binds its items, one more input, its output, and up to three buffers that stay on the device.
pub const BINDINGS: u32 = 6;
pub const OUTPUT_BINDING: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kernel {
    Arithmetic,
    Assemble(Shape),
    InternalForce(Shape),
    Stress(Shape),
    CutMode(Shape),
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

fn for_shape(shape: Shape, kernel: &str) -> String {
    let (dimension, nodes, points) = (shape.dimension(), shape.nodes(), shape.rule().points.len());
    let algebra = if dimension == 2 { shaders!("section", "cell") } else { shaders!("solid", "cell") };
    format!("const D = {dimension}u;\nconst NODES = {nodes}u;\nconst POINTS = {points}u;\n{algebra}{kernel}")
}

impl Kernel {
    pub fn entry_point(self) -> &'static str {
        match self {
            Self::Arithmetic => "arithmetic",
            Self::Assemble(_) => "assemble",
            Self::InternalForce(_) => "internal_force",
            Self::Stress(_) => "stress",
            Self::CutMode(_) => "cut_mode",
            Self::Solve(_) => "solve",
            Self::Update(_) => "update",
        }
    }

    pub fn source(self) -> String {
        let files = match self {
            Self::Arithmetic => shaders!("elementary", "arithmetic"),
            Self::Assemble(shape) => &for_shape(shape, shaders!("assemble")),
            Self::InternalForce(shape) | Self::Stress(shape) => &for_shape(shape, shaders!("deformed")),
            Self::CutMode(shape) => &for_shape(shape, shaders!("cut")),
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
