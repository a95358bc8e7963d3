//! How the pieces of all cells hang together, and where they end.

use super::division::{Division, Piece, owner};
use super::level::LevelSet;
use super::simplices::{Border, VertexKey};
use crate::crack::{Medium, Tile};
use crate::mesh::Face;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A piece, by its place in the lists.
#[derive(Clone, Copy, Debug)]
pub struct Address {
    pub division: usize,
    pub interface: usize,
    pub piece: usize,
    pub sheet: usize,
    pub crack: usize,
    pub panel: usize,
}

/// The edge of a piece from this corner to the next.
#[derive(Clone, Copy, Debug)]
pub struct PieceEdge {
    pub piece: usize,
    pub corner: usize,
}

pub struct Layout {
    /// By rising cell.
    pub divisions: Vec<Division>,
    /// In the order of the divisions, and of their interfaces.
    pub pieces: Vec<Address>,
    /// Where a sheet goes on from one piece to the next.
    pub neighbours: Vec<[PieceEdge; 2]>,
    /// Where sheets meet.
    pub junctions: Vec<Vec<PieceEdge>>,
    /// On a free face of the boundary.
    pub mouths: Vec<(PieceEdge, Face)>,
    /// Held shut: inside the body, or on a clamped face.
    pub fronts: Vec<(PieceEdge, Face)>,
}

impl Layout {
    pub fn new(medium: &Medium, levels: &[LevelSet]) -> Self {
        let mut near = BTreeMap::<u32, Vec<usize>>::new();
        for (sheet, level) in levels.iter().enumerate() {
            level.sheet.cells.iter().for_each(|&cell| near.entry(cell).or_default().push(sheet));
        }
        let near = Vec::from_iter(near);
        let divisions: Vec<_> = near
            .par_iter()
            .with_min_len(16)
            .filter_map(|(cell, near)| Division::new(medium, levels, *cell, near))
            .collect();
        let addresses = |(index, division): (usize, &Division)| {
            let mut own = Vec::new();
            for (interface, it) in division.interfaces.iter().enumerate() {
                let sheet = division.levels[it.level].0;
                let owner_at = |place| owner(medium, &levels[sheet], division.cell, place);
                let whole = owner_at(it.centre()).expect("an interface is kept only if it has one");
                for (piece, it) in it.pieces.iter().enumerate() {
                    let &Tile { crack, panel, .. } = owner_at(it.centre()).unwrap_or(whole);
                    own.push(Address { division: index, interface, piece, sheet, crack, panel });
                }
            }
            own
        };
        let pieces = divisions.par_iter().enumerate().with_min_len(16).flat_map_iter(addresses).collect();
        let (neighbours, junctions, mouths, fronts) = Default::default();
        let mut layout = Self { divisions, pieces, neighbours, junctions, mouths, fronts };
        layout.match_edges(medium);
        layout
    }

    pub fn division(&self, piece: usize) -> &Division {
        &self.divisions[self.pieces[piece].division]
    }

    pub fn piece(&self, piece: usize) -> &Piece {
        &self.division(piece).interfaces[self.pieces[piece].interface].pieces[self.pieces[piece].piece]
    }

    /// Whether a piece lies on the + side of a sheet, if that cuts its cell.
    pub fn side(&self, piece: usize, sheet: usize) -> Option<bool> {
        let (division, interface) = (self.division(piece), self.pieces[piece].interface);
        let level = division.levels.iter().position(|it| it.0 == sheet)?;
        Some(division.interfaces[interface].signs >> level & 1 == 1)
    }

    /// The places of an edge's start and end, in the cell with straight edges.
    pub fn ends(&self, PieceEdge { piece, corner }: PieceEdge) -> [crate::mesh::Vector; 2] {
        let places = &self.piece(piece).places;
        [places[corner], places[(corner + 1) % places.len()]]
    }

    fn match_edges(&mut self, medium: &Medium) {
        let (mut on_triangles, mut on_sheets) = (Vec::new(), Vec::new());
        for (index, address) in self.pieces.iter().enumerate() {
            let (division, piece) = (self.division(index), self.piece(index));
            let (vertices, own) =
                (division.simplices().tetrahedra[piece.tetrahedron], &division.interfaces[address.interface]);
            for (corner, &(_, border)) in piece.polygon.0.iter().enumerate() {
                let edge = PieceEdge { piece: index, corner };
                match border {
                    Border::Opposite(apex) => {
                        let triangle = [1, 2, 3].map(|k| vertices[(apex + k) % 4]);
                        let mut keys: [VertexKey; 3] = triangle.map(|vertex| division.keys[vertex]);
                        keys.sort_unstable();
                        on_triangles.push(((address.sheet, keys), edge, triangle));
                    }
                    Border::Level(other) => {
                        let pair = 1u64 << other | 1 << own.level;
                        on_sheets
                            .push(((address.division, piece.tetrahedron, pair, own.signs & !pair), edge));
                    }
                }
            }
        }
        on_triangles.par_sort_by_key(|it| it.0);
        for same in on_triangles.chunk_by(|a, b| a.0 == b.0) {
            for &(_, edge, triangle) in same {
                let beyond = Vec::from_iter(
                    same.iter().map(|it| it.1).filter(|other| self.goes_on(edge.piece, other.piece)),
                );
                let division = self.division(edge.piece);
                match division.simplices().side_with(triangle).map(|side| Face { cell: division.cell, side })
                {
                    Some(face) if beyond.is_empty() => {
                        let is_free = medium.topology.across(face).is_none() && !medium.is_clamped(face);
                        if is_free { &mut self.mouths } else { &mut self.fronts }.push((edge, face));
                    }
                    _ => self
                        .neighbours
                        .extend(beyond.into_iter().filter(|it| it.piece > edge.piece).map(|it| [edge, it])),
                }
            }
        }
        on_sheets.sort_by_key(|it| it.0);
        for same in on_sheets.chunk_by(|a, b| a.0 == b.0) {
            match *same {
                [(_, a), (_, b)] if self.pieces[a.piece].sheet == self.pieces[b.piece].sheet => {
                    self.neighbours.push([a, b])
                }
                _ => self.junctions.push(same.iter().map(|it| it.1).collect()),
            }
        }
    }

    /// For two pieces of one sheet with edges on one triangle.
    fn goes_on(&self, a: usize, b: usize) -> bool {
        let tetrahedron = |piece: usize| (self.pieces[piece].division, self.piece(piece).tetrahedron);
        let agrees = |&(sheet, _): &(usize, _)| {
            self.side(b, sheet).is_none_or(|side| Some(side) == self.side(a, sheet))
        };
        tetrahedron(a) != tetrahedron(b) && self.division(a).levels.iter().all(agrees)
    }

    /// Its area, that which lies a hair inside a free face and so parts nothing, and the length of its fronts.
    fn faults(&self, medium: &Medium) -> [f64; 3] {
        let (mut area, mut skimmed) = (0.0, 0.0);
        for index in 0..self.pieces.len() {
            let (division, piece) = (self.division(index), self.piece(index));
            let vertices = division.simplices().tetrahedra[piece.tetrahedron];
            let skims = |apex: usize| {
                let side = piece
                    .polygon
                    .0
                    .iter()
                    .all(|(at, _)| at[apex] < 1e-4)
                    .then(|| [1, 2, 3].map(|k| vertices[(apex + k) % 4]));
                let face = side
                    .and_then(|it| division.simplices().side_with(it))
                    .map(|side| Face { cell: division.cell, side });
                face.is_some_and(|face| {
                    medium.topology.across(face).is_none() && !medium.is_supported_all_over(face)
                })
            };
            *if (0..4).any(skims) { &mut skimmed } else { &mut area } += piece.area();
        }
        let lengths = self.fronts.iter().map(|&(edge, _)| self.ends(edge));
        [area, skimmed, lengths.map(|[from, to]| crate::mesh::geometry::distance(from, to)).sum()]
    }
}

/// Along faces the side matters: the crack must reach the boundary, and had best lie in concrete and in small cells.
pub fn choose_side(medium: &Medium, level: &mut LevelSet) {
    if !level.meets_vertices() {
        return;
    }
    let tried = [(); 2].map(|()| {
        level.shift = -level.shift;
        let layout = Layout::new(medium, std::slice::from_ref(level));
        let cut =
            layout.divisions.iter().map(|it| (it.cell, it.interfaces.iter().map(|it| it.area).sum::<f64>()));
        let in_concrete: f64 =
            cut.clone().filter(|it| medium.material_law(it.0).is_some()).map(|it| it.1).sum();
        (
            layout.faults(medium),
            in_concrete,
            cut.map(|(cell, area)| area * medium.mesh().cell_size(cell)).sum::<f64>(),
        )
    });
    let most = tried[0].0[0].max(tried[1].0[0]);
    let [turned, kept] = tried.map(|([area, skimmed, fronts], in_concrete, sizes)| {
        let shares = [skimmed / most, fronts / most.sqrt(), -in_concrete / most];
        (
            area < 0.9 * most,
            shares.map(|share| (50.0 * share).round() as i64),
            (10.0 * sizes.ln()).round() as i64,
        )
    });
    if turned < kept {
        level.shift = -level.shift;
    }
}
