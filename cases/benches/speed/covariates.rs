//! What a badly placed or badly scaled covariate costs.

use mcmc_cases::{Case, Distortion, Result, Runnable, Settings};

use crate::figures::rounded;

pub fn print_table(cases: &[Case]) -> Result<()> {
    println!("### Distorted covariates\n\nEffective draws a second, and the share that is kept.\n");
    println!("| Case | As given | Shifted by 1,000 | Share | Scaled by a million | Share |");
    println!("|---|--:|--:|--:|--:|--:|");
    for case in cases {
        let distorted = [Distortion::Shifted, Distortion::Scaled].map(|it| it.apply(case));
        let [Some(shifted), Some(scaled)] = distorted else { continue };
        let given = speed(case, &*case.model())?;
        print!("| {} | {} |", case.name, rounded(given));
        for model in [shifted, scaled] {
            let speed = speed(case, &*model)?;
            print!(" {} | {:.2} |", rounded(speed), speed / given);
        }
        println!();
    }
    Ok(())
}

fn speed(case: &Case, model: &dyn Runnable) -> Result<f64> {
    let outcome = model.sample(&Settings::default(), &case.reported())?;
    Ok(case.judge(&outcome.draws)?.slowest().ess / outcome.wall_seconds)
}
