//! FᵀK⁻¹F for many sparse columns F, as YᵀD⁻¹Y with Y = L⁻¹F.
//!
//! That needs no backward sweep, and a column of Y is zero but on the fronts between its forces and the root.

use super::dense::{solve_lower, subtract_product};
use super::factored::Factored;
use super::fronts::Front;
use super::substitution::split_panels;
use super::{Entry, LinearError, both};
use crate::kernels::zeroed;
use crate::ranks::Team;
use faer::prelude::{Reborrow, ReborrowMut};
use faer::{Mat, MatMut, MatRef};
use std::ops::Range;

/// Those columns of a matrix that are not zero.
#[derive(Default)]
struct Columns {
    /// Rising.
    numbers: Vec<u32>,
    values: Vec<f64>,
}

impl Columns {
    fn height(&self) -> usize {
        self.values.len().checked_div(self.numbers.len()).unwrap_or(0)
    }

    fn append(&mut self, later: Self) {
        if self.numbers.is_empty() {
            *self = later;
        } else {
            self.numbers.extend(later.numbers);
            self.values.extend(later.values);
        }
    }

    fn renumber(&mut self, numbers: &[Option<u32>]) {
        let (height, mut kept) = (self.height(), 0);
        for index in 0..self.numbers.len() {
            let Some(number) = numbers[self.numbers[index] as usize] else { continue };
            if kept < index {
                self.values.copy_within(index * height..(index + 1) * height, kept * height);
            }
            (self.numbers[kept], kept) = (number, kept + 1);
        }
        self.numbers.truncate(kept);
        self.values.truncate(kept * height);
    }

    /// Where those with these numbers stand.
    fn within(&self, numbers: &Range<usize>) -> Range<usize> {
        let first = |number: usize| self.numbers.partition_point(|&other| (other as usize) < number);
        first(numbers.start)..first(numbers.end)
    }

    fn matrix(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(&self.values, self.height(), self.numbers.len())
    }

    /// For each column of `factors`, adds its products with the columns before `length` to one of the `rows`.
    fn add_products(
        &self,
        factors: MatRef<f64>,
        targets: impl Iterator<Item = usize>,
        rows: &mut [f64],
        length: usize,
    ) {
        let count = self.within(&(0..length)).len();
        let mut opposite = Mat::zeros(count, factors.ncols());
        subtract_product(opposite.as_mut(), self.matrix().subcols(0, count).transpose(), factors);
        for (column, target) in targets.enumerate() {
            let (row, products) = (&mut rows[target * length..][..length], opposite.col_as_slice(column));
            self.numbers.iter().zip(products).for_each(|(&number, product)| row[number as usize] -= product);
        }
    }
}

/// Y on the pivots of a front and of its subtree.
#[derive(Default)]
struct Branch {
    own: Columns,
    children: Option<Box<[Branch; 2]>>,
}

/// One rank's rows of Y.
#[derive(Default)]
pub struct Reduction {
    inside: Branch,
    /// The forces that are left on the part's interface.
    border: Columns,
}

impl Reduction {
    /// Adds the columns of these entries, which come after all that it has.
    pub(super) fn extend(&mut self, factored: &Factored, mut entries: Vec<Entry>) {
        entries.sort_by_key(|entry| entry.position);
        let root = &factored.part.subdomain.tree.root;
        self.border.append(self.inside.sweep(root, &factored.inside.panels, &entries));
    }

    /// Gives each column its new number, or drops it. They keep their order.
    pub fn renumber(&mut self, numbers: &[Option<u32>]) {
        self.inside.renumber(numbers);
        self.border.renumber(numbers);
    }

    /// This rank's term of these `rows` of FᵀK⁻¹F, each as long as the last.
    pub fn products(
        &self,
        team: &Team,
        factored: &Factored,
        rows: Range<usize>,
    ) -> Result<Vec<f64>, LinearError> {
        let (mut sums, width, border) = (zeroed(rows.len() * rows.end), rows.len(), &self.border);
        self.inside.add_products(
            &factored.part.subdomain.tree.root,
            &factored.inside.panels,
            &rows,
            &mut sums,
        );

        let mut forces = vec![0.0; border.height() * width];
        for index in border.within(&rows) {
            let targets = forces.iter_mut().skip(border.numbers[index] as usize - rows.start).step_by(width);
            targets.zip(border.matrix().col(index).iter()).for_each(|(target, force)| *target = *force);
        }
        let moved = factored.solve_interface(team, width, &forces)?;
        if !forces.is_empty() {
            let moved = MatRef::from_row_major_slice(&moved, border.height(), width);
            border.add_products(moved, 0..width, &mut sums, rows.end);
        }
        Ok(sums)
    }
}

impl Branch {
    /// Takes the `entries` of its subtree, by rising position. Gives the forces that they leave on the boundary.
    fn sweep(&mut self, front: &Front, panels: &[f64], entries: &[Entry]) -> Columns {
        if entries.is_empty() {
            return Columns::default();
        }
        let [first_panels, second_panels, panel] = split_panels(front, panels);
        let (below, own) = entries.split_at(entries.partition_point(|it| it.position < front.first_pivot()));
        let mut handed = Vec::new();
        if let Some([first, second]) = front.children.as_deref() {
            let (early, late) = below.split_at(below.partition_point(|it| it.position < first.positions.end));
            let [first_branch, second_branch] = &mut **self.children.get_or_insert_default();
            let left = both(
                front.is_large() && !early.is_empty() && !late.is_empty(),
                || first_branch.sweep(first, first_panels, early),
                || second_branch.sweep(second, second_panels, late),
            );
            handed = vec![(first, left.0), (second, left.1)];
        }
        let mut numbers = Vec::from_iter(own.iter().map(|entry| entry.column));
        handed.iter().for_each(|(_, left)| numbers.extend(&left.numbers));
        numbers.sort_unstable();
        numbers.dedup();

        let ((height, pivots), count, size) = (front.shape(), numbers.len(), front.size);
        let (mut top, mut bottom) = (zeroed(pivots * count), zeroed((height - pivots) * count));
        let index_of = |number: u32| numbers.partition_point(|&other| other < number);
        let mut add = |index: usize, block: usize, force: &[f64]| {
            let sums: &mut [f64] = match (size * block).checked_sub(pivots) {
                None => &mut top[index * pivots + size * block..],
                Some(row) => &mut bottom[index * (height - pivots) + row..],
            };
            sums.iter_mut().zip(force).for_each(|(sum, force)| *sum += force);
        };
        for (child, left) in handed {
            for (&number, column) in left.numbers.iter().zip(left.values.chunks_exact(left.height().max(1))) {
                let (index, forces) = (index_of(number), column.chunks_exact(size));
                child
                    .parent_rows
                    .iter()
                    .zip(forces)
                    .for_each(|(&row, force)| add(index, row as usize, force));
            }
        }
        own.iter().for_each(|it| add(index_of(it.column), front.row_of(it.position), &it.force[..size]));

        let mut solved = MatMut::from_column_major_slice_mut(&mut top, pivots, count);
        let mut left = MatMut::from_column_major_slice_mut(&mut bottom, height - pivots, count);
        for (start, strip) in front.panel().strips(panel) {
            let (square, below) = front.panel().parts(start, strip);
            let (mut done, later) = solved.rb_mut().get_mut(start.., ..).split_at_row_mut(square.nrows());
            let (beside, under) = below.split_at_row(later.nrows());
            solve_lower(square, done.rb_mut());
            subtract_product(later, beside, done.rb());
            subtract_product(left.rb_mut(), under, done.rb());
        }
        self.own.append(Columns { numbers: numbers.clone(), values: top });
        Columns { numbers, values: bottom }
    }

    fn renumber(&mut self, numbers: &[Option<u32>]) {
        // A front has all the columns of its children.
        if self.own.numbers.last().is_some_and(|&last| numbers[last as usize] != Some(last)) {
            self.own.renumber(numbers);
            self.children
                .iter_mut()
                .flat_map(|both| both.iter_mut())
                .for_each(|child| child.renumber(numbers));
        }
    }

    fn add_products(&self, front: &Front, panels: &[f64], rows: &Range<usize>, sums: &mut [f64]) {
        let (own, [first_panels, second_panels, panel]) =
            (self.own.within(rows), split_panels(front, panels));
        if own.is_empty() {
            return;
        }
        if front.pivots > 0 {
            let inverses = Vec::from_iter(front.panel().diagonal(panel).map(f64::recip));
            let columns = self.own.matrix().subcols(own.start, own.len());
            let scaled =
                Mat::from_fn(inverses.len(), own.len(), |row, column| inverses[row] * columns[(row, column)]);
            let targets = self.own.numbers[own].iter().map(|&number| number as usize - rows.start);
            self.own.add_products(scaled.as_ref(), targets, sums, rows.end);
        }
        if let Some(([first, second], branches)) = front.children.as_deref().zip(self.children.as_deref()) {
            branches[0].add_products(first, first_panels, rows, sums);
            branches[1].add_products(second, second_panels, rows, sums);
        }
    }
}
