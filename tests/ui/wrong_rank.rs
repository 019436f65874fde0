mcmc::model! {
    struct M { x: [[f64; P]; N], y: [f64; N] }

    for i in 0..N {
        y[i] ~ Normal(x[i], sd = 1);
    }
    w ~ Dirichlet(1);
}

fn main() {}
