mcmc::model! {
    pub struct Pumps { hours: [f64; N], failures: [u64; N] }

    shape ~ Exponential(1.0);
    rate ~ Gama(shape = 0.1, rate = 1.0);
    for i in 0..N {
        theta[i] ~ Gamma(shape, rate);
        failures[i] ~ Poisson(theta[i] * huors[i]);
    }
}

// None of this may raise an error of its own.
fn main() -> mcmc::Result<()> {
    let pumps = Pumps { hours: vec![94.3], failures: vec![5] };
    let fit = pumps.sampler().start(|_, unknowns| unknowns.rate = 1.0).run()?;
    println!("{} {}", fit.draws().theta[0].mean(), fit.draws().shape.mean());
    Ok(())
}
