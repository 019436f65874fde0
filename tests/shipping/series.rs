//! Series that go on past their end, against refits with the later steps marked missing.

use mcmc::Generator;
use mcmc::prelude::*;

use crate::models::*;

fn wave(length: usize) -> Vec<Option<f64>> {
    let mut rng = Generator::new(2);
    (0..length).map(|t| Some(2.0 * (t as f64 / 2.0).sin() + 0.5 * rng.normal())).collect()
}

fn padded(y: &[Option<f64>], steps: usize) -> Vec<Option<f64>> {
    [y, &vec![None; steps]].concat()
}

model! {
    struct Lagged {
        price: [f64; T],
        y: [Option<f64>; T],
    }

    phi[0..2] ~ Normal(0, sd = 0.7);
    b ~ Normal(0, sd = 1);
    for t in 2..T {
        y[t] ~ Normal(dot(phi, y[t - 2..t]) + b * (price[t - 1] - mean(price[0..30])), sd = 0.8);
    }
}

#[test]
fn an_autoregression_continues_from_its_last_lags_alone() {
    let price: Vec<f64> = (0..33).map(|t| f64::from(t * t % 5)).collect();
    let mut y = wave(30);
    y[28] = None;
    let fit = shipped(&Lagged { price: price[..30].into(), y: y.clone() }.sampler().run().unwrap());
    let names: Vec<String> = fit.frozen().into_iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["price[29]", "y[29]", "T", "mean(price[0..30])"]);

    let new = LaggedNew { price: price[30..].into(), ..Default::default() };
    let forecast = fit.predict(&new).continuing("T").run().unwrap();
    let refit = Lagged { price: price.clone(), y: padded(&y, 3) }.sampler().seed(8).run().unwrap();
    assert_eq!(forecast.outcomes().y[0].draws().name(), "y[30]");
    for (ours, theirs) in forecast.outcomes().y.iter().zip(&refit.draws().y[30..]) {
        assert_agree(ours.draws(), theirs);
    }

    let whole = fit.predict(&LaggedNew { price, y: padded(&y, 3) }).some_new("T").run().unwrap();
    assert_agree(whole.outcomes().y[32].draws(), &refit.draws().y[32]);
    assert_eq!(whole.log_density(), None, "the fitted responses must not count twice");
}

model! {
    struct Level {
        y: [Option<f64>; T],
    }

    drift ~ Normal(0, sd = 0.5);
    level[0] ~ Normal(0, sd = 3);
    for t in 0..T - 1 {
        level[t + 1] ~ Normal(level[t] + drift, sd = 0.7);
    }
    for t in 0..T {
        y[t] ~ Normal(level[t], sd = 0.6);
    }
}

#[test]
fn a_latent_walk_continues_and_takes_in_the_next_reading() {
    let fit = shipped(&Level { y: wave(15) }.sampler().run().unwrap());
    for later in [vec![None, None, None], vec![None, Some(2.5), None]] {
        let forecast = fit.predict(&LevelNew { y: later.clone() }).continuing("T").run().unwrap();
        let refit = Level { y: [wave(15), later].concat() }.sampler().seed(8).run().unwrap();
        assert_agree(forecast.outcomes().y[0].draws(), &refit.draws().y[15]);
        assert_agree(forecast.outcomes().y[2].draws(), &refit.draws().y[17]);
        assert_agree(&forecast.draws().level[1], &refit.draws().level[16]);
    }
}

model! {
    struct Garch {
        y: [Option<f64>; T],
    }

    floor ~ Uniform(0.1, 2);
    shock ~ Uniform(0, 0.4);
    memory ~ Uniform(0.2, 0.6);
    h[0] = 1;
    for t in 1..T {
        h[t] = floor + shock * y[t - 1] * y[t - 1] + memory * h[t - 1];
    }
    for t in 0..T {
        y[t] ~ Normal(0, variance = h[t]);
    }
}

#[test]
fn a_deterministic_recursion_continues_though_it_was_not_stored() {
    let live = Garch { y: wave(40) }.sampler().run().unwrap();
    let fit = shipped(&live);
    assert!(fit.table().get("h[39]").is_none());
    let forecast = fit.predict(&GarchNew { y: vec![None; 3] }).continuing("T").run().unwrap();
    let (draws, last) = (live.draws(), wave(40)[39].unwrap());
    let at = |trace: &mcmc::Trace| trace.values()[77];
    let next =
        at(&draws.floor) + at(&draws.shock) * last * last + at(&draws.memory) * at(&draws.h[39]);
    assert!((at(&forecast.draws().h[0]) - next).abs() < 1e-12);
    let refit = Garch { y: padded(&wave(40), 3) }.sampler().seed(8).run().unwrap();
    assert_agree(forecast.outcomes().y[2].draws(), &refit.draws().y[42]);
}

model! {
    struct Panel {
        y: [[Option<f64>; T]; N],
    }

    rho ~ Normal(0, sd = 0.5);
    for i in 0..N {
        own[i] ~ Normal(0, sd = 1);
        y[i][0] ~ Normal(own[i], sd = 1);
        for t in 1..T {
            y[i][t] ~ Normal(own[i] + rho * y[i][t - 1] + t / T, sd = 1);
        }
    }
}

#[test]
fn a_panel_continues_each_member_and_keeps_its_scale_of_time() {
    let y: Vec<Vec<_>> = wave(18).chunks(6).map(Vec::from).collect();
    let fit = shipped(&Panel { y: y.clone() }.sampler().draws(100).run().unwrap());
    let forecast =
        fit.predict(&PanelNew { y: vec![vec![None; 2]; 3] }).continuing("T").run().unwrap();
    let draws = fit.draws();
    let expected = draws.own[1].mean() + draws.rho.mean() * y[1][5].unwrap() + 1.0;
    assert!((forecast.outcomes().y[1][0].mean() - expected).abs() < 1e-9);
}
