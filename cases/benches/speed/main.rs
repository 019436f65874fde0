//! Effective draws a second beside JAGS, as Markdown tables. `README.md` gives the rules.

mod covariates;
mod figures;
mod race;

use mcmc_cases::{Case, ONE_AT_A_TIME, Result};
use pico_args::Arguments;

use race::{Peer, Table};

const HELP: &str = "\
usage: cargo bench -p mcmc-cases --bench speed -- [CASE..] [options]

With no option, the default plan runs against JAGS at its best.

  --classic     instead, the one-at-a-time plan against JAGS without its glm module
  --both        both tables, from the same JAGS runs
  --covariates  instead, our speed when a covariate is shifted or scaled; needs no JAGS
  --fresh       time JAGS again, and do not use the cache
  --limit S     shorten a JAGS run that would take over S seconds (600)";

fn main() -> Result<()> {
    let mut arguments = Arguments::from_env();
    // `cargo test --all-targets` runs this file too, without the flag that `cargo bench` passes.
    if !arguments.contains("--bench") || arguments.contains(["-h", "--help"]) {
        println!("{HELP}");
        return Ok(());
    }
    let (classic, both) = (arguments.contains("--classic"), arguments.contains("--both"));
    let (fresh, distort) = (arguments.contains("--fresh"), arguments.contains("--covariates"));
    let limit: f64 = arguments.opt_value_from_str("--limit")?.unwrap_or(600.0);
    if !(limit.is_finite() && limit > 0.0) {
        return Err("--limit is a positive number of seconds".into());
    }
    let cases = Case::from_arguments(arguments)?;
    if distort {
        return covariates::print_table(&cases);
    }

    let named = cases.len() < mcmc_cases::CASES.len();
    let (mut one_at_a_time, mut default) = (Table::new(true), Table::new(false));
    for case in &cases {
        let in_classic = (classic || both) && (named || ONE_AT_A_TIME.contains(&case.name));
        let in_default = both || !classic;
        if in_classic || in_default {
            eprintln!("{}", case.name);
            let peer = Peer::time(case, in_default, fresh, limit)?;
            if in_classic {
                one_at_a_time.race(case, &peer);
            }
            if in_default {
                default.race(case, &peer);
            }
        }
    }
    print!("{one_at_a_time}{default}");
    if !fresh {
        println!("JAGS's timings may come from the cache. Publish only a run with `--fresh`.");
    }
    Ok(())
}
