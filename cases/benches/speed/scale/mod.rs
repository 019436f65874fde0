//! How time and memory grow with the data.

pub mod csv;
mod probe;
mod simulated;

use mcmc::FastPath;
use mcmc_cases::{Case, Result, Settings};
use serde::{Deserialize, Serialize};

use crate::figures::{grouped, rounded};
pub use probe::PROBE;
use probe::{Meter, in_own_process};

pub const CASES: [&str; 6] = ["lectures", "faithful", "earthquakes", "sids", "nile", "garch"];
/// The multiples of a case's size. Zero stands for its own data.
const MULTIPLES: [usize; 4] = [0, 1, 10, 100];
const WARMUP: usize = 200;
const DRAWS: usize = 400;

/// What one chain cost. Times are processor seconds.
#[derive(Deserialize, Serialize)]
struct Cost {
    rows: usize,
    bind: f64,
    warmup: f64,
    sweep: f64,
    megabytes: f64,
    ess: f64,
}

pub fn print_table(cases: &[Case], largest: usize) -> Result<()> {
    println!("### Scale\n\nIn brackets is the log-log slope from the line above.\n");
    println!(
        "| Case | Data | Rows | Bind and plan, ms | Warm-up, ms | A sweep, µs | Peak MB | ESS a sweep |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|");
    for case in cases {
        let mut last: Option<Cost> = None;
        for multiple in MULTIPLES.into_iter().filter(|&multiple| multiple <= largest) {
            let cost: Cost = in_own_process(case.name, multiple)?;
            let cell = |figure: fn(&Cost) -> f64| {
                let before = last.as_ref().map(|last| (last.rows, figure(last)));
                with_slope(before, (cost.rows, figure(&cost)))
            };
            let cells = [
                if multiple == 0 { "its own".into() } else { format!("simulated, x {multiple}") },
                grouped(cost.rows),
                cell(|cost| 1e3 * cost.bind),
                cell(|cost| 1e3 * cost.warmup),
                cell(|cost| 1e6 * cost.sweep),
                cell(|cost| cost.megabytes),
                format!("{:.2}", cost.ess / DRAWS as f64),
            ];
            println!("| {} | {} |", case.name, cells.join(" | "));
            last = Some(cost).filter(|_| multiple > 0);
        }
    }
    println!();
    Ok(())
}

/// Takes one measurement, as the process that `in_own_process` started, and prints it.
pub fn probe(subject: &str, size: usize) -> Result<()> {
    let answer = match subject {
        csv::SUBJECT => serde_json::to_string(&csv::measure(size)?),
        name => serde_json::to_string(&measure(&Case::named(name)?, size)?),
    };
    println!("{}", answer?);
    Ok(())
}

fn measure(case: &Case, multiple: usize) -> Result<Cost> {
    let (reported, meter) = (case.reported(), Meter::start());
    let (model, rows) = simulated::like(case, multiple.max(1))?;
    let model = if multiple == 0 { case.model() } else { model };
    // Extra passes would change what a sweep is from one size to the next.
    let settings = Settings {
        chains: 1,
        warmup: Some(WARMUP),
        draws: Some(DRAWS),
        without: vec![FastPath::ExtraPasses],
        ..Settings::default()
    };
    let outcome = model.sample(&settings, &reported)?;
    let megabytes = meter.megabytes();
    // The stages are timed by the wall clock, so each is given its share of the processor's time.
    let share = outcome.cpu_seconds / outcome.wall_seconds;
    Ok(Cost {
        rows,
        bind: share * outcome.timings.bind.as_secs_f64(),
        warmup: share * outcome.timings.warmup.as_secs_f64(),
        sweep: share * outcome.timings.sampling.as_secs_f64() / DRAWS as f64,
        megabytes,
        ess: case.judge(&outcome.draws)?.slowest().ess,
    })
}

/// A figure, and its slope from an earlier one. Each comes with its number of rows.
fn with_slope(before: Option<(usize, f64)>, (rows, figure): (usize, f64)) -> String {
    let slope = before.map(|(fewer, earlier)| (figure / earlier).log(rows as f64 / fewer as f64));
    rounded(figure) + &slope.map_or(String::new(), |slope| format!(" ({slope:.2})"))
}
