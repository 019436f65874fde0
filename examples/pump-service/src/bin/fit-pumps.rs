//! Fits the pumps of Gaver and O'Muircheartaigh (1987), and saves the fit at the path given.

use pump_service::Pumps;

fn main() -> mcmc::Result<()> {
    let pumps = Pumps {
        pump: (0..10).collect(),
        hours: vec![94.3, 15.7, 62.9, 126.0, 5.24, 31.4, 1.05, 1.05, 2.1, 10.5],
        failures: vec![5, 1, 5, 14, 3, 19, 1, 1, 4, 22],
        P: 10,
    };
    let fit = pumps.sampler().labels("P", 'A'..='J').seed(1).run()?;
    println!("{fit}");
    fit.thinned(1000)?.save(std::env::args().nth(1).as_deref().unwrap_or("pumps.fit"))
}
