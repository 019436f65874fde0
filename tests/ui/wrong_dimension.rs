mcmc::model! {
    struct M { y: [f64; N], herd: [0..G; N] }

    for g in 0..G {
        u[g] ~ Normal(y[g], sd = 1);
    }
    for i in 0..N {
        v[i] = u[i] + y[herd[i]];
    }
}

fn main() {}
