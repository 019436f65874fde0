mcmc::model! {
    struct M;

    a ~ Nromal(0, sd = 1);
    b ~ Triangle(0, 1);
}

fn main() {}
