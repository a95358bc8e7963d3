//! Crack paths: prescribed, tracked from a start, or begun wherever the strength is reached.

mod clipping;
mod crossing;
mod initiation;
mod loose;
mod medium;
mod meeting;
mod network;
mod prescribed;
mod seed;
mod sheet;
mod survey;
mod tracking;

pub use clipping::{Clip, cells_near, clip};
pub use crossing::{Crossing, HAIR};
pub use initiation::{CLEARANCE, initiate};
pub use loose::{fragments, loose_part};
pub use medium::{Medium, Oversized};
pub use network::{Mark, Network, Piece};
pub use sheet::{REACH, Sheet, Tile, sheets, shortest_edge};
pub use survey::Survey;
pub use tracking::grow;

use crate::element::Formulation;
use crate::law::CohesiveLaw;
use crate::mesh::{Point, Vector};

/// A crack that the job names.
#[derive(Clone, Debug, PartialEq)]
pub struct CrackSpec {
    pub name: String,
    pub route: Route,
    /// A joint's own law. Other cracks take the law of the material that they cross.
    pub law: Option<CohesiveLaw>,
    pub seepage: Option<Seepage>,
}

/// How water flows along a prescribed crack.
#[derive(Clone, Debug, PartialEq)]
pub struct Seepage {
    /// The hydraulic width of the shut joint.
    pub aperture: f64,
    /// On the cubic law, for rough faces.
    pub flow_factor: f64,
    pub drains: Vec<Drain>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Drain {
    /// A point, or in a solid a line of points.
    pub at: Vec<Vector>,
    /// The share of the head above its level that it takes from the shut joint.
    pub efficiency: f64,
    /// None stands for the lowest head at the joint's mouths.
    pub level: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Route {
    /// A polyline of at least two distinct points.
    Path(Vec<Point>),
    /// A point of the body, on its boundary or inside it.
    Start(Point),
    /// In a solid: triangles in any order and sense, which may overhang the body. Neighbours share their corners.
    Surface(std::sync::Arc<[[Vector; 3]]>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cracking {
    pub formulation: Formulation,
    /// Whether cracks start wherever the strength is reached.
    pub initiate: bool,
    /// Least distance from a new crack to any other; none means three element sizes.
    pub spacing: Option<f64>,
}

impl Route {
    pub fn is_prescribed(&self) -> bool {
        !matches!(self, Self::Start(_))
    }
}

impl Cracking {
    pub(crate) fn is_continuous(&self) -> bool {
        self.formulation == Formulation::Continuous
    }
}
