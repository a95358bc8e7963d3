//! How the sheets divide one cell: into regions, with interfaces between them.

use super::level::LevelSet;
use super::simplices::{Polygon, Simplices, VertexKey};
use crate::crack::{Medium, Tile, shortest_edge};
use crate::jumps::entry;
use crate::mesh::geometry::{add, length, mean, scale};
use crate::mesh::triangles::area_vector;
use crate::mesh::{Parts, Shape, Vector};

/// An interface whose centre lies this share of a cell past the rim still counts, as one that only touches it.
const PAST_THE_RIM: f64 = 0.02;
/// Between two folds of a sheet its level set is zero too. That is further from the sheet than this share of a cell.
const OFF_THE_SHEET: f64 = 0.5;

/// A flat part of a sheet in one tetrahedron.
#[derive(Clone, Debug)]
pub struct Piece {
    pub tetrahedron: usize,
    pub polygon: Polygon,
    /// Its corners in the cell with straight edges.
    pub places: Vec<Vector>,
}

/// The part of one sheet that lies on one side of each of the cell's others.
#[derive(Clone, Debug)]
pub struct Interface {
    /// Among those of the cell.
    pub level: usize,
    /// Those of the other level sets.
    pub signs: u64,
    pub pieces: Vec<Piece>,
    pub area: f64,
    /// On its − and its + side.
    pub regions: [usize; 2],
}

pub struct Division {
    pub cell: u32,
    pub shape: Shape,
    pub keys: Vec<VertexKey>,
    /// The sheets that cut it, rising, each with its φ at the vertices.
    pub levels: Vec<(usize, Vec<f64>)>,
    pub interfaces: Vec<Interface>,
    /// The region for each set of signs that occurs.
    regions: Vec<(u64, usize)>,
}

impl Piece {
    pub fn area(&self) -> f64 {
        length(area_vector(&self.places))
    }

    pub fn centre(&self) -> Vector {
        mean(self.places.iter().copied())
    }
}

impl Interface {
    pub fn centre(&self) -> Vector {
        let moment = self.pieces.iter().fold([0.0; 3], |sum, it| add(sum, scale(it.centre(), it.area())));
        if self.area > 0.0 { scale(moment, 1.0 / self.area) } else { self.pieces[0].centre() }
    }
}

/// The tile that a place belongs to. Of two cracks in one place, the weaker opens.
pub fn owner<'a>(medium: &Medium, level: &LevelSet<'a>, cell: u32, place: Vector) -> Option<&'a Tile> {
    let tiles = level.sheet.nearest_tiles(place, 1e-3 * shortest_edge(medium.mesh(), cell));
    let able = tiles.filter_map(|tile| Some((medium.law(tile.crack, cell)?.concrete.strength, tile)));
    able.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.crack.cmp(&b.1.crack))).map(|(_, tile)| tile)
}

impl Division {
    /// `near` are the indices of the sheets that may cut the cell. None if none does.
    ///
    /// A sheet cuts a region through or not at all, so a front lies on faces of the cells.
    pub fn new(medium: &Medium, all: &[LevelSet], cell: u32, near: &[usize]) -> Option<Self> {
        let (mesh, shape) = (medium.mesh(), medium.mesh().cells.shape(cell));
        let keys = Simplices::of(shape).keys(mesh, medium.topology, cell);
        let levels =
            near.iter().filter_map(|&sheet| Some((sheet, all[sheet].values(&keys)?))).take(64).collect();
        let mut division = Self { cell, shape, keys, levels, interfaces: Vec::new(), regions: Vec::new() };
        while !division.levels.is_empty() {
            let interfaces = division.all_interfaces(medium);
            let is_crack = Vec::from_iter(interfaces.iter().map(|it| division.is_crack(medium, all, it)));
            division.find_regions(interfaces, &is_crack);
            let (count, mut indices) = (division.levels.len(), 0..);
            division.levels.retain(|_| {
                indices.next().is_some_and(|level| division.interfaces.iter().any(|it| it.level == level))
            });
            if division.levels.len() == count {
                return Some(division);
            }
        }
        None
    }

    pub fn simplices(&self) -> &'static Simplices {
        Simplices::of(self.shape)
    }

    /// The level sets on these vertices.
    pub fn on(&self, vertices: [usize; 4]) -> impl Iterator<Item = (usize, [f64; 4])> {
        self.levels.iter().map(move |(_, values)| vertices.map(|vertex| values[vertex])).enumerate()
    }

    /// The natural coordinates of a piece's corners.
    pub fn naturals(&self, piece: &Piece) -> Vec<Vector> {
        let simplices = self.simplices();
        piece
            .polygon
            .corners(simplices.tetrahedra[piece.tetrahedron].map(|vertex| simplices.naturals[vertex]))
    }

    fn all_interfaces(&self, medium: &Medium) -> Vec<Interface> {
        let (simplices, mut found) = (self.simplices(), Vec::<((usize, u64), Vec<Piece>)>::new());
        let places = simplices.places(medium.mesh(), self.cell);
        for (tetrahedron, &vertices) in simplices.tetrahedra.iter().enumerate() {
            for (level, values) in self.on(vertices) {
                let Some(section) = Polygon::section(values, vertices.map(|it| simplices.naturals[it]))
                else {
                    continue;
                };
                for (signs, polygon) in section.divided(self.on(vertices).filter(|other| other.0 != level)) {
                    let places = polygon.corners(vertices.map(|vertex| places[vertex]));
                    entry(&mut found, (level, signs)).push(Piece { tetrahedron, polygon, places });
                }
            }
        }
        let interface = |((level, signs), pieces): (_, Vec<Piece>)| Interface {
            level,
            signs,
            area: pieces.iter().map(Piece::area).sum(),
            pieces,
            regions: [0; 2],
        };
        found.into_iter().map(interface).collect()
    }

    /// Whether it lies within the sheet's rim. A rim that is near another sheet is taken to lie on it.
    fn is_crack(&self, medium: &Medium, all: &[LevelSet], interface: &Interface) -> bool {
        let (level, centre) = (&all[self.levels[interface.level].0], interface.centre());
        let (foot, size) = (level.sheet.foot(centre), shortest_edge(medium.mesh(), self.cell));
        let others = self.levels.iter().enumerate().filter(|&(other, _)| other != interface.level);
        let mut sides = others.filter_map(|(other, (sheet, _))| {
            Some(level.sheet.side_of(all[*sheet].sheet, centre, size)? == (interface.signs >> other & 1 == 1))
        });
        let allowed = match sides.next() {
            Some(is_own_side) if !is_own_side || sides.any(|is_own_side| !is_own_side) => return false,
            Some(_) => crate::crack::REACH,
            None if foot.runs_on => crate::crack::REACH,
            None => PAST_THE_RIM,
        };
        foot.beyond <= allowed * size
            && foot.height.abs() < OFF_THE_SHEET * medium.mesh().cell_size(self.cell).max(size)
            && owner(medium, level, self.cell, centre).is_some()
    }

    /// Keeps the interfaces that are cracks, and have different regions on their sides.
    fn find_regions(&mut self, mut interfaces: Vec<Interface>, is_crack: &[bool]) {
        let sides = |it: &Interface| [it.signs, it.signs | 1 << it.level];
        let mut all = Vec::from_iter(interfaces.iter().flat_map(sides));
        all.sort_unstable();
        all.dedup();
        let (index, mut parts) =
            (|signs: u64| all.partition_point(|&it| it < signs) as u32, Parts::new(all.len()));
        for (whole, _) in interfaces.iter().zip(is_crack).filter(|(_, is_crack)| !**is_crack) {
            parts.join(index(sides(whole)[0]), index(sides(whole)[1]));
        }
        self.regions = all.iter().map(|&signs| (signs, parts.root(index(signs)) as usize)).collect();
        interfaces.iter_mut().for_each(|it| it.regions = sides(it).map(|signs| self.region(signs)));
        interfaces.retain(|it| it.regions[0] != it.regions[1]);
        self.interfaces = interfaces;
    }

    /// Every region is numbered below this.
    pub fn region_bound(&self) -> usize {
        self.regions.len()
    }

    pub fn region(&self, signs: u64) -> usize {
        self.regions.iter().min_by_key(|(other, _)| (other ^ signs).count_ones()).map_or(0, |it| it.1)
    }

    /// For each node, a bit for every level set on whose + side it lies.
    pub fn node_signs(&self) -> Vec<u64> {
        let corners = (0..self.shape.corners()).map(|corner| [corner; 2]);
        let signs = |[a, b]: [usize; 2]| {
            (0..)
                .zip(&self.levels)
                .map(|(level, (_, values))| u64::from(values[a] + values[b] > 0.0) << level)
                .sum()
        };
        corners.chain(self.shape.edges().iter().copied()).map(signs).collect()
    }
}
