//! Predictions that would be wrong are errors that say what to do.

use mcmc::prelude::*;

use crate::models::*;

fn one_row() -> ClinicsNew {
    ClinicsNew { dose: vec![1.0], clinic: vec![2], ..Default::default() }
}

#[test]
fn mistakes_in_a_request_are_named() {
    let fit = clinics().sampler().draws(20).run().unwrap();
    let rows = |new: ClinicsNew| fit.predict(&new).all_new("N");
    assert_refused(fit.predict(&one_row()).run(), "`N` is 1 here, but was 24 in the fit. Say what");
    assert_refused(rows(one_row()).all_new("H").run(), "no size `H`; it has");
    assert_refused(rows(one_row()).some_new("N").run(), "new in two ways");
    assert_refused(rows(one_row()).some_new("G").run(), "give it a value");
    assert_refused(
        rows(ClinicsNew { G: Some(2), ..one_row() }).some_new("G").run(),
        "counts the 4",
    );
    assert_refused(
        rows(ClinicsNew { clinic: vec![4], ..one_row() }).run(),
        "lie in 0..4; for a new member, give `G: Some(5)` and say `.some_new(\"G\")`",
    );
    assert_refused(rows(ClinicsNew { dose: vec![], ..one_row() }).run(), "`dose[0]` is missing");
    assert_refused(rows(ClinicsNew { dose: vec![f64::NAN], ..one_row() }).run(), "NaN");
    assert_refused(rows(ClinicsNew { y: vec![None; 2], ..one_row() }).run(), "has 2 elements");
    assert_refused(rows(ClinicsNew::default()).run(), "no field gives its length");
    assert_refused(rows(one_row()).labels("N", ["a", "b"]).run(), "2 labels");
    assert_refused(rows(one_row()).memory_limit(1000).run(), "need 1.3 kB");
    assert_refused(rows(one_row()).tries(0).run(), "at least 1");
}

#[test]
fn an_unknown_that_was_not_stored_is_never_redrawn() {
    let fit = clinics().sampler().draws(20).store(["level", "slope"]).run().unwrap();
    assert_refused(
        fit.predict(&one_row()).all_new("N").run(),
        "`effect[2]` is needed here, but its draws were not stored",
    );
    let new_clinic = ClinicsNew { G: Some(1), clinic: vec![0], ..one_row() };
    assert!(
        fit.predict(&new_clinic).all_new("N").all_new("G").run().unwrap().outcomes().y[0]
            .mean()
            .is_finite()
    );
}

model! {
    struct Awkward {
        a: [f64; A],
        b: [f64; B],
        c: [f64; C],
        x: [f64; D],
        d: [f64; D],
        e: [f64; E],
        f: [f64; F],
    }

    for i in 0..A {
        fixed[i] ~ Flat();
        a[i] ~ Normal(fixed[i], sd = 1);
    }
    raw[0..B] ~ Normal(0, sd = 1);
    for i in 0..B {
        b[i] ~ Normal(raw[i] - mean(raw), sd = 1);
    }
    walk[0..C] ~ RandomWalk1(precision = 1);
    for i in 0..C {
        c[i] ~ Normal(walk[i], sd = 1);
    }
    slope ~ Normal(0, sd = 1);
    for i in 0..D {
        d[i] ~ Normal(slope * rank(x)[i], sd = 1);
    }
    back[E - 1] ~ Normal(0, sd = 1);
    for t in 0..E - 1 {
        back[t] ~ Normal(back[t + 1], sd = 1);
    }
    for t in 0..E {
        e[t] ~ Normal(back[t], sd = 1);
    }
    for t in 1..F {
        f[t] ~ Normal(slope * mean(f[0..t]), sd = 1);
    }
}

#[test]
fn what_cannot_be_carried_to_new_members_is_refused() {
    let y = || vec![0.1, 0.7, -0.4];
    let data = Awkward { a: y(), b: y(), c: y(), x: y(), d: y(), e: y(), f: y() };
    let fit = data.sampler().warmup(20).draws(10).run().unwrap();
    let (two, none) = (|| vec![None; 2], AwkwardNew::default);
    let later = |new: AwkwardNew, size| fit.predict(&new).continuing(size).run();
    assert_refused(later(AwkwardNew { a: two(), ..none() }, "A"), "improper");
    assert_refused(later(AwkwardNew { b: two(), ..none() }, "B"), "reads `raw` all along `B`");
    assert_refused(later(AwkwardNew { c: two(), ..none() }, "C"), "part of this vector of `walk`");
    let ranked = fit.predict(&AwkwardNew { x: vec![1.0, 2.0], ..none() }).all_new("D");
    assert_refused(ranked.run(), "reads `x` all along `D`");
    assert_refused(later(AwkwardNew { e: two(), ..none() }, "E"), "defined from the end of `E`");
    assert_refused(later(AwkwardNew { f: two(), ..none() }, "F"), "give the whole history");
}

#[test]
fn a_field_that_was_left_out_is_not_blamed_for_a_length() {
    model! {
        struct Plane { y: [f64; N], u: [f64; N], v: [f64; N] }

        b ~ Normal(0, sd = 1);
        for i in 0..N { y[i] ~ Normal(b * u[i] + v[i], sd = 1); }
    }
    let fit = Plane { y: vec![1.0], u: vec![1.0], v: vec![1.0] }.sampler().draws(20).run().unwrap();
    let new = PlaneNew { u: vec![1.0, 2.0], v: vec![1.0], ..Default::default() };
    assert_refused(
        fit.predict(&new).all_new("N").run(),
        "`v` has 1 element, but its length is `N`, which `u` makes 2",
    );
}
