//! Columns of log densities agree with single ones.

use super::*;
use crate::Generator;
use crate::distributions::Varying;
use crate::math::tests::{assert_close, on_each_instruction_set};

/// The value's column and then each argument's. Those in `broadcast` have one row.
fn table(
    family: Family,
    args: &[f64],
    rows: usize,
    broadcast: u8,
    rng: &mut Generator,
) -> Vec<Vec<f64>> {
    let mut cell = |bit: usize| match bit {
        0 => family.sample(args, rng),
        _ if family.has_derivative(bit) => args[bit - 1] * (0.9 + 0.2 * rng.uniform()),
        _ => args[bit - 1] + rng.below(2) as f64,
    };
    let length = |bit: usize| if broadcast >> bit & 1 == 1 { 1 } else { rows };
    (0..=args.len()).map(|bit| (0..length(bit)).map(|_| cell(bit)).collect()).collect()
}

fn evaluate(family: Family, table: &[Vec<f64>], rows: usize, varying: Varying) -> Vec<f64> {
    let args: Vec<&[f64]> = table[1..].iter().map(Vec::as_slice).collect();
    let mut out = vec![f64::NAN; rows];
    family.log_densities(&table[0], &args, varying, &mut out);
    out
}

fn assert_rows_match(family: Family, table: &[Vec<f64>], rows: usize) {
    on_each_instruction_set(|| {
        for (at, found) in evaluate(family, table, rows, Varying::ALL).into_iter().enumerate() {
            let row: Vec<f64> =
                table.iter().map(|column| column[at.min(column.len() - 1)]).collect();
            assert_close(found, family.log_density(row[0], &row[1..]), 1e-10, (family, &row));
        }
    });
}

#[test]
fn every_pattern_of_broadcasting_matches_single_densities() {
    let mut rng = Generator::new(2);
    for &(family, args) in EXAMPLES {
        for rows in [0, 1, 2, 3, 7, 8, 9, 21] {
            for broadcast in 0..2 << args.len() {
                assert_rows_match(family, &table(family, args, rows, broadcast, &mut rng), rows);
            }
        }
    }
}

#[test]
fn bad_cells_spoil_only_their_own_rows() {
    let mut rng = Generator::new(3);
    for &(family, args) in EXAMPLES {
        for bit in 0..=args.len() {
            let mut table = table(family, args, 19, 0, &mut rng);
            let bad =
                [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -1.0, 1.0, 0.5, 1e-310, 2e5];
            table[bit].iter_mut().step_by(2).zip(bad).for_each(|(cell, bad)| *cell = bad);
            assert_rows_match(family, &table, 19);
        }
    }
}

#[test]
fn dropped_terms_do_not_depend_on_the_varying_columns() {
    let mut rng = Generator::new(4);
    for &(family, args) in EXAMPLES {
        for (varying, broadcast) in (1..2 << args.len()).flat_map(|v| [(v, 0), (v, v), (v, !v)]) {
            let first = table(family, args, 11, broadcast, &mut rng);
            let mut second = table(family, args, 11, broadcast, &mut rng);
            for bit in (0..=args.len()).filter(|&bit| !Varying(varying).has(bit)) {
                second[bit].clone_from(&first[bit]);
            }
            on_each_instruction_set(|| {
                let change = |varying: Varying| {
                    let [a, b] =
                        [&first, &second].map(|table| evaluate(family, table, 11, varying));
                    a.into_iter().zip(b).map(|(a, b)| a - b)
                };
                for (found, whole) in change(Varying(varying)).zip(change(Varying::ALL)) {
                    if !whole.is_nan() {
                        assert_close(found, whole, 1e-9, (family, args, varying, broadcast));
                    }
                }
            });
        }
    }
}
