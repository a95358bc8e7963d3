//! The sketch of a solid: its skin and the surfaces of its cracks, thinned, with their values step by step.

use super::sketch::{GRID, LEVELS};
use super::thinning::{Thinned, Tile, thin};
use crate::analysis::fields::Stresses;
use crate::analysis::model::Model;
use crate::analysis::step::{CrackSurface, Step, SurfacePoint};
use crate::mesh::geometry::{bounds, distance, sub};
use crate::mesh::{Face, Mesh, Vector};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// Of the skin, and of all cracks together. A frame then takes about 70 kB.
const MOST_TILES: usize = 4000;
const MOST_CRACK_TILES: usize = 3600;
/// Even the least of many cracks keeps its shape.
const FEWEST_CRACK_TILES: usize = 24;

/// The nodes of the tiles into which the mid-side nodes divide a triangle and a quadrilateral.
const OF_TRIANGLE: [[usize; 4]; 4] = [[0, 3, 5, 5], [1, 4, 3, 3], [2, 5, 4, 4], [3, 4, 5, 5]];
const OF_QUADRILATERAL: [[usize; 4]; 5] =
    [[0, 4, 7, 7], [1, 5, 4, 4], [2, 6, 5, 5], [3, 7, 6, 6], [4, 5, 6, 7]];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Solid {
    pub up: usize,
    /// A position in metres is `origin` + `grid` × its whole numbers.
    origin: Vector,
    pub grid: f64,
    /// Of each material, in m³.
    pub volumes: Vec<f64>,
    skin: Surface,
    tile_materials: Vec<u32>,
    pub cracks: Vec<Surface>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Surface {
    /// That of a crack.
    pub name: String,
    points: Vec<[i32; 3]>,
    tiles: Vec<Tile>,
}

/// Whole numbers of a unit in SI.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Values {
    pub unit: f64,
    pub levels: Vec<i32>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Frame {
    step: usize,
    /// Three for each point of the skin.
    moves: Values,
    pub cracks: Vec<CrackState>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub field: Option<Field>,
}

/// At each point of a crack.
#[derive(Debug, Serialize, Deserialize)]
pub struct CrackState {
    moves: Values,
    pub opening: Values,
    /// In hundredths, and −1 where it has never opened.
    healed: Vec<i32>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Field {
    /// The stresses of each tile of the skin.
    principal: Values,
    vertical: Values,
    pub cracks: Vec<CrackStresses>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct CrackStresses {
    pub normal: Values,
    pub shear: Values,
    pub pressure: Values,
}

impl Values {
    fn of(values: impl Iterator<Item = f64> + Clone) -> Self {
        let unit = values.clone().fold(f64::MIN_POSITIVE, |most, value| most.max(value.abs())) / LEVELS;
        Self { unit, levels: values.map(|value| (value / unit).round() as i32).collect() }
    }

    pub fn largest(&self) -> f64 {
        self.unit * f64::from(self.levels.iter().map(|level| level.saturating_abs()).max().unwrap_or(0))
    }
}

impl Solid {
    /// The corners of the box around it, in metres.
    pub fn bounds(&self) -> [Vector; 2] {
        let place = |point: &[i32; 3]| [0, 1, 2].map(|k| self.origin[k] + self.grid * f64::from(point[k]));
        bounds(self.skin.points.iter().map(place))
    }

    fn surface(&self, name: &str, places: &[Vector], thinned: &Thinned) -> Surface {
        let whole =
            |&point: &u32| sub(places[point as usize], self.origin).map(|at| (at / self.grid).round() as i32);
        Surface {
            name: name.into(),
            points: thinned.points.iter().map(whole).collect(),
            tiles: thinned.tiles.clone(),
        }
    }
}

/// Knows where in a step the values of the sketch are found.
pub struct Sketcher {
    pub solid: Solid,
    /// For each point and each tile of the skin.
    nodes: Vec<u32>,
    cells: Vec<u32>,
    /// For each crack, how many points it has, and which of them are shown.
    crack_points: Vec<(usize, Vec<u32>)>,
}

fn surfaces(step: &Step) -> impl Iterator<Item = (&str, &CrackSurface)> + Clone {
    step.cracks.iter().filter_map(|crack| Some((crack.name.as_str(), crack.surface.as_ref()?)))
}

/// Each with its cell. Where there is room, they follow the curve of the faces.
fn tiles(mesh: &Mesh, faces: &[Face]) -> (Vec<Tile>, Vec<u32>) {
    let has_room = OF_QUADRILATERAL.len() * faces.len() <= MOST_TILES;
    let of_face = |&face: &Face| {
        let nodes = Vec::from_iter(mesh.face_nodes(face));
        let parts: &[[usize; 4]] = match (nodes.len(), has_room) {
            (6, true) => &OF_TRIANGLE,
            (6, false) => &[[0, 1, 2, 2]],
            (_, true) => &OF_QUADRILATERAL,
            (_, false) => &[[0, 1, 2, 3]],
        };
        parts.iter().map(move |part| (part.map(|local| nodes[local]), face.cell))
    };
    faces.iter().flat_map(of_face).unzip()
}

impl Sketcher {
    /// `cracks` are those of the sketch that a resumed run goes on with.
    pub fn new(model: &Model, cracks: Vec<Surface>) -> Self {
        let (mesh, mut volumes) = (&*model.mesh, vec![0.0; model.materials.len()]);
        let measures: Vec<f64> =
            (0..mesh.cells.len() as u32).into_par_iter().map(|cell| mesh.cell_measure(cell)).collect();
        model
            .cell_materials
            .iter()
            .zip(measures)
            .for_each(|(&material, volume)| volumes[material as usize] += volume);
        let (tiles, owners) = tiles(mesh, &model.topology.boundary);
        let (skin, [origin, far]) = (thin(&mesh.nodes, &tiles, MOST_TILES), mesh.bounds());
        let cells = Vec::from_iter(skin.sources.iter().map(|&tile| owners[tile]));
        let mut solid = Solid {
            up: model.up,
            origin,
            grid: distance(origin, far) / GRID,
            volumes,
            skin: Surface::default(),
            tile_materials: cells.iter().map(|&cell| model.cell_materials[cell as usize]).collect(),
            cracks,
        };
        solid.skin = solid.surface("", &mesh.nodes, &skin);
        Self { solid, nodes: skin.points, cells, crack_points: Vec::new() }
    }

    /// Only a step tells where the cracks lie. True if that is not where the sketch had them.
    pub fn follow_cracks(&mut self, step: &Step) -> bool {
        if surfaces(step).map(|(_, it)| it.points.len()).eq(self.crack_points.iter().map(|known| known.0)) {
            return false;
        }
        let total: usize = surfaces(step).map(|(_, surface)| surface.triangles.len()).sum();
        let thinned = |(name, surface): (&str, &CrackSurface)| {
            let places = Vec::from_iter(surface.points.iter().map(|point| point.place));
            let tiles = Vec::from_iter(surface.triangles.iter().map(|&[a, b, c]| [a, b, c, c]));
            let most = (MOST_CRACK_TILES * tiles.len() / total.max(1)).max(FEWEST_CRACK_TILES);
            let thinned = thin(&places, &tiles, most);
            (self.solid.surface(name, &places, &thinned), (places.len(), thinned.points))
        };
        let cracks: Vec<Surface>;
        (cracks, self.crack_points) = surfaces(step).map(thinned).unzip();
        std::mem::replace(&mut self.solid.cracks, cracks) != self.solid.cracks
    }

    pub fn frame(&self, step: &Step, of_cells: Option<&Stresses>) -> Frame {
        let shown = surfaces(step).zip(&self.crack_points).map(|((_, surface), (_, points))| {
            Vec::from_iter(points.iter().map(|&point| surface.points[point as usize]))
        });
        let values =
            |points: &[SurfacePoint], value: fn(&SurfacePoint) -> f64| Values::of(points.iter().map(value));
        let healed =
            |point: &SurfacePoint| if point.opened { (100.0 * point.healed).round() as i32 } else { -1 };
        let state = |points: Vec<SurfacePoint>| CrackState {
            moves: Values::of(points.iter().flat_map(|point| point.moved)),
            opening: values(&points, |point| point.opening.max(0.0)),
            healed: points.iter().map(healed).collect(),
        };
        let stresses = |points: Vec<SurfacePoint>| CrackStresses {
            normal: values(&points, |point| point.traction[0]),
            shear: values(&points, |point| point.traction[1]),
            pressure: values(&points, |point| point.water_pressure),
        };

        Frame {
            step: step.record.step,
            moves: Values::of(step.displacement.at(&self.nodes).into_iter().flatten()),
            cracks: shown.clone().map(state).collect(),
            field: of_cells.map(|it| it.at(&self.cells)).map(|of_tiles| Field {
                principal: Values::of(of_tiles.iter().map(|stress| stress.principal)),
                vertical: Values::of(of_tiles.iter().map(|stress| stress.mean[self.solid.up])),
                cracks: shown.map(stresses).collect(),
            }),
        }
    }
}
