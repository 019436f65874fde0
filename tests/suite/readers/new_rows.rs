//! The rows to predict for, read from files.

use mcmc::prelude::*;

use super::{data, fill};
use crate::assertions::{assert_near, assert_refused};

model! {
    struct Fares {
        fare: [f64; N],
        town: [0..H; N],
        miles: [u8; N],
    }

    for h in 0..H {
        base[h] ~ Normal(0, sd = 100);
    }
    for i in 0..N {
        fare[i] ~ Normal(base[town[i]] + miles[i], sd = 0.01);
    }
}

const FARES: &str = "town,miles,fare\nBath,1,11\nLeeds,1,21\nYork,1,31\n";

fn fitted<M: Model>(files: &[&str]) -> Fit<M> {
    fill::<M>(files).unwrap().sampler().draws(100).run().unwrap()
}

#[test]
fn labels_keep_the_numbers_that_they_had_in_the_fit() {
    let fit = Fit::<Fares>::from_bytes(&fitted::<Fares>(&[FARES]).to_bytes()).unwrap();
    let rows = data(&["town,miles\nYork,5\nLeeds,2\n"]).unwrap();
    let new = rows.fill_new(&fit).unwrap();
    assert_eq!((&new.town[..], new.H, new.fare.len()), (&[2, 1][..], Some(3), 0));
    let prediction = fit.predict(&new).all_new("N").run().unwrap();
    assert_near(prediction.outcomes().fare[0].mean(), 35.0, 0.01);
    let reordered = rows.members("H", ["York", "Leeds", "Bath"]);
    assert_eq!(reordered.fill_new(&fit).unwrap().town, [2, 1]);
}

#[test]
fn an_unknown_label_is_named_unless_it_is_listed_as_new() {
    let fit = fitted::<Fares>(&[FARES]);
    let rows = data(&["town,miles,fare\nYork,5,NA\nAyr,2,7\n"]).unwrap();
    assert_refused(rows.fill_new(&fit), "line 3, column 1: `Ayr` in `town` is none of the labels");
    let new = rows.members("H", ["Ayr"]).fill_new(&fit).unwrap();
    assert_eq!((&new.town[..], new.H), (&[2, 3][..], Some(4)));
    assert_eq!(new.fare, [None, Some(7.0)]);
    assert_refused(fit.predict(&new).all_new("N").run(), "`H` is 4 here, but was 3");
}

#[test]
fn numbers_are_labels_if_they_were_in_the_fit() {
    let rows = data(&["town,miles\n1,5\n"]).unwrap();
    let coded = data(&["town,miles,fare\n1,1,11\n2,1,21\n"]).unwrap().as_labels("town").unwrap();
    let fit = coded.fill::<Fares>().unwrap().sampler().draws(20).run().unwrap();
    assert_eq!(rows.fill_new(&fit).unwrap().town, [0]);
    assert_eq!(rows.fill_new(&fitted::<Fares>(&[FARES])).unwrap().town, [1]);
}

#[test]
fn rows_that_cannot_be_matched_to_the_fit_are_refused() {
    let fit = fitted::<Fares>(&["town,miles,fare\n0,1,11\n1,1,21\n"]);
    let read = |text| data(&[text]).unwrap().fill_new(&fit);
    assert_refused(read("town,miles\nYork,5\n"), "the fit has none for `H`");
    assert_refused(read("town,miles\n0,NA\n"), "in `miles` is missing");
    assert_refused(read("town,miles\n0,300\n"), "does not fit the field's type");
    assert_refused(read("a,b\n0,1\n"), "the data have no field of `Fares`");
}

#[test]
fn a_table_of_the_members_must_be_in_the_fitted_order() {
    model! {
        struct Rents { size: [f64; H], town: [0..H; N], rent: [f64; N] }

        for h in 0..H { level[h] ~ Normal(size[h], sd = 1); }
        for i in 0..N { rent[i] ~ Normal(level[town[i]], sd = 1); }
    }
    let (towns, swapped) = ("name,size\nYork,1\nLeeds,2\n", "name,size\nLeeds,2\nYork,1\n");
    let fit = fitted::<Rents>(&["town,rent\nLeeds,1\nYork,2\nYork,2\n", towns]);
    let read = |files: &[&str]| data(files).unwrap().fill_new(&fit);
    let new = read(&["town\nAyr\nLeeds\n", &format!("{towns}Ayr,3\n")]).unwrap();
    assert_eq!((new.town, new.size), (vec![2, 1], vec![1.0, 2.0, 3.0]));
    assert_refused(read(&["town\nLeeds\n", swapped]), "must list the 2 fitted members");
    assert_refused(read(&[swapped]), "the row `Leeds` is not where it was in the fit");
}
