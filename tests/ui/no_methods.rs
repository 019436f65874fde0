mcmc::model! {
    struct M { y: [f64; N] }

    a = Categorical(y).cdf(1);
}

fn main() {}
