//! Seeded valid outlines, with every kind of feature placed without regard for the others.

use crate::mesh::Point;
use crate::mesh::geometry::{add, lerp, scale};
use crate::mesh::outline::{Outline, Refinement};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::f64::consts::TAU;

struct Dice(TestRng);

impl Dice {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    fn point(&mut self) -> Point {
        let point = [0, 1].map(|_| self.between(-110.0, 110.0));
        // Round places make lines overlap and pass through each other's corners.
        if self.0.random() { point.map(|value| (value / 20.0).round() * 20.0) } else { point }
    }

    fn some<T>(&mut self, least: usize, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.0.random_range(least..=most)).map(|_| make(self)).collect()
    }

    /// Holds the circle of 0.4 `radii[0]`, and lies within that of `radii[1]`.
    fn star(&mut self, centre: Point, radii: [f64; 2]) -> Vec<Point> {
        let count = self.0.random_range(5..24);
        let corner = |index: u32| {
            let angle = TAU * (f64::from(index) + self.between(0.0, 0.8)) / f64::from(count);
            add(centre, scale([angle.cos(), angle.sin()], self.between(radii[0], radii[1])))
        };
        (0..count).map(corner).collect()
    }

    fn notched_block(&mut self) -> Vec<Point> {
        let (x, half_width, tip) =
            (self.between(-90.0, 90.0), self.between(0.05, 4.0), self.between(-59.0, -30.0));
        let notch =
            [[x - half_width, -60.0], [x - half_width, tip], [x + half_width, tip], [x + half_width, -60.0]];
        notch.into_iter().chain([[100.0, -60.0], [100.0, 60.0], [-100.0, 60.0], [-100.0, -60.0]]).collect()
    }
}

pub fn outline(seed: u8) -> Outline {
    let dice = &mut Dice(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]));
    let boundary =
        if seed.is_multiple_of(2) { dice.star([0.0; 2], [55.0, 110.0]) } else { dice.notched_block() };
    let hole_count = dice.0.random_range(0..=2);
    let holes = [-10.0, 10.0][..hole_count].iter().map(|&x| dice.star([x, 0.0], [6.0, 9.9])).collect();
    let size = dice.between(3.0, 25.0);
    let zone = |dice: &mut Dice| Refinement {
        along: dice.some(1, 3, Dice::point),
        within: dice.between(0.0, 20.0),
        size: size * dice.between(0.2, 1.1),
    };
    let mut points = dice.some(0, 4, Dice::point);
    points.extend(dice.some(0, 4, |dice| lerp(boundary[3], boundary[4], dice.between(0.0, 1.0))));
    Outline {
        refinements: dice.some(0, 2, zone),
        borders: dice.some(0, 2, |dice| dice.some(3, 4, Dice::point)),
        paths: dice.some(0, 2, |dice| dice.some(2, 3, Dice::point)),
        boundary,
        holes,
        size,
        points,
    }
}
