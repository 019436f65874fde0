//! Sparse factors against nalgebra's dense ones.

use nalgebra::{DMatrix, DVector};

use crate::Generator;
use crate::math::sparse::{Pattern, Twins};

/// The first three list their products. The next goes by column, and the rest have a border: a few
/// rows that meet every column, or nearly the whole.
#[test]
fn solves_and_inverses_match_dense_ones() {
    let mut rng = Generator::new(5);
    let sizes = [(1, 0, 0), (7, 30, 0), (40, 50, 0), (300, 700, 0), (150, 60, 5), (90, 900, 0)];
    for (side, links, common) in sizes {
        let mut matrix = DMatrix::<f64>::identity(side, side);
        let mut pairs: Vec<_> = (0..links).map(|_| (rng.below(side), rng.below(side))).collect();
        pairs.extend((0..common).flat_map(|i| (0..side).map(move |j| (i, j))));
        for &(i, j) in &pairs {
            let mut slopes = DVector::zeros(side);
            (slopes[i], slopes[j]) = (rng.normal(), rng.normal());
            matrix += &slopes * slopes.transpose();
        }
        let pairs: Vec<_> = pairs.into_iter().map(|(i, j)| (i as u32, j as u32)).collect();
        let pattern = Pattern::new(side, &pairs, 1e9).unwrap();
        let mut factors = vec![0.0; pattern.len()];
        for (i, j) in pairs.into_iter().chain((0..side as u32).map(|j| (j, j))) {
            factors[pattern.entry(i, j)] = matrix[(i as usize, j as usize)];
        }
        pattern.factorise(&mut factors, &mut vec![0.0; side]).unwrap();

        let original = |place: usize| pattern.order[place] as usize;
        let ordered = DMatrix::from_fn(side, side, |i, j| matrix[(original(i), original(j))]);
        let exact = ordered.try_inverse().unwrap();
        let mut inverse = DMatrix::from_element(side, side, f64::NAN);
        pattern.invert(&factors, inverse.as_mut_slice());
        assert!((inverse - &exact).norm() < 1e-10);

        let b = DVector::from_fn(side, |_, _| rng.normal());
        let mut x = b.clone();
        pattern.solve_lower(&factors, x.as_mut_slice());
        x.iter_mut().zip(pattern.pivots(&factors)).for_each(|(x, pivot)| *x /= pivot);
        let halfway = x.clone();
        pattern.solve_upper(&factors, x.as_mut_slice());
        assert!((&x - exact * b).norm() < 1e-10);
        pattern.multiply_upper(&factors, x.as_mut_slice());
        assert!((x - halfway).norm() < 1e-10);
    }
}

/// Two coefficients above thirty lines, of which one in five is unlike the rest.
#[test]
fn twins_give_the_same_factors() {
    let mut cells = vec![(0, 0, 90.0), (1, 1, 70.0)];
    for line in 0..30 {
        let (level, slope, odd) = (2 + 2 * line, 3 + 2 * line, f64::from(line % 5 == 0));
        cells.extend([(level, level, 9.0), (slope, slope, 7.0), (slope, level, 2.0 + odd)]);
        cells.extend([(level, 0, -3.0), (slope, 1, -2.0)]);
    }
    let pairs: Vec<_> = cells.iter().map(|&(i, j, _)| (i, j)).collect();
    let pattern = Pattern::new(62, &pairs, 1e9).unwrap();
    let mut factors = vec![0.0_f64; pattern.len()];
    cells.iter().for_each(|&(i, j, value)| factors[pattern.entry(i, j)] = value);
    let twins = Twins::new(&pattern, |entry| vec![factors[entry].to_bits()]).unwrap();
    let mut matrix: Vec<f64> = twins.firsts.iter().map(|&entry| factors[entry as usize]).collect();
    let (mut work, mut found) = (matrix.clone(), factors.clone());
    twins.factorise(&mut matrix, &mut work, &mut found).unwrap();
    pattern.factorise(&mut factors, &mut [0.0; 62]).unwrap();
    assert!(found.iter().zip(&factors).all(|(found, plain)| (found - plain).abs() < 1e-12));
}
