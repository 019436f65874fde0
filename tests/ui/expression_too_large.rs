mcmc::model! {
    struct M;

    x ~ Normal(0, sd = 1);
    let a = x + x + x + x + x + x + x + x + x + x + x + x + x + x + x + x;
    let b = a * a * a * a * a * a * a * a * a * a * a * a * a * a * a * a;
    c = b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b+b;
}

fn main() {}
