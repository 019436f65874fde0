//! Independent labels, and stick-breaking weights.

use super::*;

#[test]
fn labels_are_summed_out_with_their_repeats() {
    model! {
        struct Two { y: [f64; N] }

        w[0..2] ~ Dirichlet([2.0, 3.0]);
        centre[0] = 0;
        centre[1] ~ Normal(2, sd = 1);
        for i in 0..N {
            z[i] ~ Categorical(w);
            y[i] ~ Normal(centre[z[i]], sd = 0.7);
        }
    }
    let y = vec![-0.4, 0.9, 0.9, 2.3, 2.3, 2.3, 1.4, 0.2];
    let parts = |y: f64, x: &[f64]| {
        [x[0] * normal(y, 0.0, 0.7).exp(), (1.0 - x[0]) * normal(y, x[1], 0.7).exp()]
    };
    let exact = Exact::on(&[grid(0.0, 1.0, 100), grid(-3.0, 6.0, 150)], |x| {
        let prior = x[0].ln() + 2.0 * (1.0 - x[0]).ln() + normal(x[1], 2.0, 1.0);
        prior + sum(8, |i| parts(y[i], x).iter().sum::<f64>().ln())
    });
    let model = Two { y: y.clone() };
    let mut fits = with_and_without(&model, FastPath::DiscreteStates, "summed out");
    fits.push(run(sampler(&model).update("w", "conjugate"), "summed out"));
    fits.push(run(
        sampler(&model).update("w", "slice").update("centre[1]", "slice"),
        "enumeration",
    ));
    exact.check(&fits, "w[0]", |x| x[0]);
    exact.check(&fits, "centre[1]", |x| x[1]);
    let late = exact.mean(|x| parts(0.9, x)[1] / parts(0.9, x).iter().sum::<f64>());
    check(&fits, "z[2]", (late, late * (1.0 - late)));
}

model! {
    /// `tilt` makes the components unlike, and `leak` spoils the weights' total.
    struct Broken { y: [f64; N], tilt: f64, leak: f64 }

    for k in 0..2 { v[k] ~ Beta(1 + k, 1.5); }
    w[0] = v[0];
    w[1] = v[1] * (1 - v[0]);
    w[2] = leak * (1 - v[0]) * (1 - v[1]);
    for k in 0..3 {
        #[update(conjugate)]
        centre[k] ~ Normal(tilt * k, sd = 2);
    }
    for i in 0..N {
        #[update(enumerate)]
        z[i] ~ Categorical(w);
        y[i] ~ Normal(centre[z[i]], sd = 0.5);
    }
}

/// The posterior of the labels and the breaks, with the centres integrated out.
fn broken(Broken { y, tilt, leak }: &Broken) -> Exact {
    let mut axes = vec![values(3); 4];
    axes.extend([grid(0.0, 1.0, 50), grid(0.0, 1.0, 50)]);
    Exact::on(&axes, |x| {
        let (a, b) = (x[4], x[5]);
        let w = [a, b * (1.0 - a), leak * (1.0 - a) * (1.0 - b)];
        let mut centres = [0.0, 1.0, 2.0].map(|k| (tilt * k, 4.0));
        let mut total = 0.5 * ((1.0 - a) * (1.0 - b)).ln() + b.ln();
        for (&y, &z) in y.iter().zip(x) {
            let (mean, variance) = centres[z as usize];
            total += (w[z as usize] / w.iter().sum::<f64>()).ln()
                + normal(y, mean, f64::sqrt(variance + 0.25));
            let gain = variance / (variance + 0.25);
            centres[z as usize] = (mean + gain * (y - mean), 0.25 * gain);
        }
        total
    })
}

#[test]
fn sticks_are_drawn_exactly_and_components_trade_places() {
    for tilt in [0.0, 1.5] {
        let model = Broken { y: vec![-1.2, 1.9, 2.3, 2.0], tilt, leak: 1.0 };
        let sampler = || sampler(&model).draws(10_000);
        let fits = [
            run(sampler(), "trade places"),
            run(sampler().classic().update("v", "conjugate").thin(5), "stick breaking"),
        ];
        let exact = broken(&model);
        for (name, k) in [("z[0]", 0), ("z[2]", 2), ("v[0]", 4), ("v[1]", 5)] {
            exact.check(&fits, name, |x| x[k]);
        }
    }
}

#[test]
fn weights_whose_total_moves_are_not_conjugate() {
    let model = Broken { y: vec![-0.2, 0.9, 0.3, 1.0], tilt: 0.0, leak: 4.0 };
    assert!(!sampler(&model).plan().unwrap().to_string().contains("stick"));
    broken(&model).check(&[run(sampler(&model), "")], "v[1]", |x| x[5]);
}
