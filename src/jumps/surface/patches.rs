//! Groups the pieces into branches, which end at junctions, and those into patches, each of which gets its own points.
//!
//! A patch has one crack and one law, and no sharp kink. The jump may differ between patches, as between the branches
//! of a crack in a section.

use super::layout::{Layout, PieceEdge};
use super::level::LevelSet;
use super::metric::Metric;
use crate::crack::Medium;
use crate::law::CohesiveLaw;
use crate::mesh::Parts;
use crate::mesh::triangles::area_vector;

/// A patch of less than so many cells in area joins a neighbour: if that has another law or crack, and if not.
const SMALLEST: [f64; 2] = [0.2, 1.0];

pub struct Patch {
    pub branch: usize,
    pub crack: usize,
    pub law: CohesiveLaw,
    pub pieces: Vec<usize>,
}

pub struct Patches {
    pub all: Vec<Patch>,
    pub of_pieces: Vec<usize>,
    pub branches: usize,
    /// The edges along which patches meet, in groups that lie on each other.
    pub seams: Vec<Vec<PieceEdge>>,
}

/// Numbers the roots from zero, in the order in which they are met.
fn numbered(parts: &mut Parts, count: usize) -> (Vec<usize>, usize) {
    let (mut numbers, mut next) = (vec![usize::MAX; count], 0);
    for index in 0..count {
        let root = parts.root(index as u32) as usize;
        if numbers[root] == usize::MAX {
            (numbers[root], next) = (next, next + 1);
        }
        numbers[index] = numbers[root];
    }
    (numbers, next)
}

/// The branch of each piece. One that reaches round the end of a junction is parted along the way on of that.
fn branches(medium: &Medium, levels: &[LevelSet], layout: &Layout) -> (Vec<usize>, usize) {
    let count = layout.pieces.len();
    let join = |is_one: &dyn Fn(usize, usize) -> bool| {
        let mut parts = Parts::new(count);
        let pairs = layout.neighbours.iter().filter(|[a, b]| is_one(a.piece, b.piece));
        pairs.for_each(|[a, b]| parts.join(a.piece as u32, b.piece as u32));
        numbered(&mut parts, count)
    };
    let (whole, number) = join(&|_, _| true);
    let mut parted_by = vec![Vec::new(); number];
    for edges in &layout.junctions {
        let sheet = |edge: &PieceEdge| layout.pieces[edge.piece].sheet;
        for (a, _) in edges
            .iter()
            .enumerate()
            .filter(|&(k, a)| edges[..k].iter().any(|b| whole[b.piece] == whole[a.piece]))
            .map(|(k, a)| (a, k))
        {
            let others = Vec::from_iter(edges.iter().map(sheet).filter(|&other| other != sheet(a)));
            others
                .into_iter()
                .for_each(|other| *crate::jumps::entry(&mut parted_by[whole[a.piece]], other) = ());
        }
    }
    let side = |piece: usize, sheet: usize| {
        let of_cell = || levels[sheet].sheet.height(medium.mesh().middle(layout.division(piece).cell)) > 0.0;
        layout.side(piece, sheet).unwrap_or_else(of_cell)
    };
    join(&|a, b| {
        let is_whole_cell =
            layout.pieces[a].division == layout.pieces[b].division && layout.division(a).levels.len() == 1;
        is_whole_cell || parted_by[whole[a]].iter().all(|&(sheet, ())| side(a, sheet) == side(b, sheet))
    })
}

impl Patches {
    pub fn new(medium: &Medium, levels: &[LevelSet], layout: &Layout, metrics: &[Metric]) -> Self {
        let (count, (of_branch, branches)) = (layout.pieces.len(), branches(medium, levels, layout));
        let owner = |piece: usize| {
            (layout.pieces[piece].crack, medium.law(layout.pieces[piece].crack, layout.division(piece).cell))
        };
        let pairs = layout.neighbours.iter().map(|pair| pair.map(|edge| edge.piece));
        let (pairs, mut parts) = (pairs.filter(|&[a, b]| of_branch[a] == of_branch[b]), Parts::new(count));
        let (within, between): (Vec<_>, Vec<_>) = pairs
            .partition(|&[a, b]| owner(a) == owner(b) && layout.pieces[a].panel == layout.pieces[b].panel);
        within.into_iter().for_each(|[a, b]| parts.join(a as u32, b as u32));

        // For each root: its area in cells, and a piece of the patch that leads it.
        let mut sizes = Vec::from_iter((0..count).map(|piece| (0.0, piece)));
        for (piece, address) in layout.pieces.iter().enumerate() {
            sizes[parts.root(piece as u32) as usize].0 +=
                metrics[address.division].area(area_vector(&layout.piece(piece).places));
        }
        for is_alike in [true, false] {
            for &pair in &between {
                let roots = pair.map(|piece| parts.root(piece as u32));
                let [a, b] = roots.map(|root| sizes[root as usize]);
                if roots[0] != roots[1]
                    && a.0.min(b.0) < SMALLEST[usize::from(is_alike)]
                    && (owner(a.1) == owner(b.1) || !is_alike)
                {
                    parts.join(roots[0], roots[1]);
                    sizes[parts.root(roots[0]) as usize] = (a.0 + b.0, if a.0 < b.0 { b.1 } else { a.1 });
                }
            }
        }

        let (of_pieces, mut all) = (numbered(&mut parts, count).0, Vec::<Patch>::new());
        for (piece, &patch) in of_pieces.iter().enumerate() {
            if patch == all.len() {
                let (crack, law) = owner(sizes[parts.root(piece as u32) as usize].1);
                let law = *law.expect("a piece is kept only if it has one");
                all.push(Patch { branch: of_branch[piece], crack, law, pieces: Vec::new() });
            }
            all[patch].pieces.push(piece);
        }
        let borders = layout.neighbours.iter().filter(|[a, b]| of_pieces[a.piece] != of_pieces[b.piece]);
        let seams = borders.map(|pair| pair.to_vec()).chain(layout.junctions.iter().cloned()).collect();
        Self { all, of_pieces, branches, seams }
    }
}
