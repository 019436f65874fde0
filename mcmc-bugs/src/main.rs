//! The `mcmc-bugs` command.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Parser, ValueEnum};
use mcmc_bugs::{Program, Settings, Translation};
use mcmc_runtime::data::{Data, Decimal, Order, Source};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Runs BUGS and JAGS models, and translates them into Rust.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Prints the model as a `model!` block.
    Import {
        #[command(flatten)]
        inputs: Inputs,
        /// Also writes the data as JSON that fills the block's struct.
        #[arg(long, value_name = "FILE")]
        data_out: Option<PathBuf>,
    },
    /// Compiles the model, samples, and prints the summary.
    Run {
        #[command(flatten)]
        inputs: Inputs,
        #[command(flatten)]
        options: Options,
    },
}

#[derive(Args)]
struct Inputs {
    /// A BUGS or JAGS model.
    model: PathBuf,
    /// CSV, TSV, JSON, R dump, or BUGS list or rectangular files.
    data: Vec<PathBuf>,
    /// How `structure(...)` fills an array, where a file leaves doubt: BUGS by rows, R by columns.
    #[arg(long, help_heading = "Reading data")]
    order: Option<Filling>,
    /// The tables' decimal mark, where a file leaves doubt.
    #[arg(long, help_heading = "Reading data")]
    decimal: Option<Mark>,
    /// The files' encoding, such as windows-1251, if not Unicode or Windows-1252.
    #[arg(long, value_name = "NAME", help_heading = "Reading data")]
    encoding: Option<String>,
    /// Treats a column of numbers, such as patients' numbers, as labels.
    #[arg(long, value_name = "COLUMN", help_heading = "Reading data")]
    labels: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Filling {
    Rows,
    Columns,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mark {
    Point,
    Comma,
}

#[derive(Args)]
struct Options {
    /// Where to write the CODA files, the report, the fit and the Rust source.
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Starting values, which are never required. Give it once for all chains, or once for each.
    #[arg(long, value_name = "FILE")]
    inits: Vec<PathBuf>,
    /// The variables to keep, such as `alpha,beta,move[1,2]` [default: all but the largest nodes]
    #[arg(long, value_name = "NAMES")]
    monitor: Vec<String>,
    /// The number of chains [default: 4]
    #[arg(long, value_name = "N")]
    chains: Option<usize>,
    /// The number of threads, which never changes the draws [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Warm-up sweeps in each chain [default: 1000]
    #[arg(long, value_name = "N")]
    warmup: Option<usize>,
    /// Draws kept from each chain [default: 2500]
    #[arg(long, value_name = "N")]
    draws: Option<usize>,
    /// Sweeps for each draw that is kept [default: 1]
    #[arg(long, value_name = "N")]
    thin: Option<usize>,
    /// The seed. The same seed gives the same draws.
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Also prints DIC, WAIC, PSIS-LOO and the marginal likelihood, and adds them to run.json.
    #[arg(long)]
    criteria: bool,
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Import { inputs, data_out } => import(&inputs, data_out.as_deref()),
        Command::Run { inputs, options } => run(&inputs, &options),
    };
    match outcome.and_then(print) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// A reader such as `head` may leave early, which is no failure.
fn print(text: String) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn import(inputs: &Inputs, data_out: Option<&Path>) -> Result<String> {
    let translation = inputs.translate()?;
    if let Some(path) = data_out {
        let same = |input: &PathBuf| {
            path.canonicalize()
                .is_ok_and(|path| input.canonicalize().is_ok_and(|input| input == path))
        };
        if inputs.data.iter().chain([&inputs.model]).any(same) {
            return Err(format!(
                "--data-out would overwrite {}, which is an input",
                path.display()
            )
            .into());
        }
        std::fs::write(path, translation.data())
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    Ok(translation.source().to_owned())
}

fn run(inputs: &Inputs, options: &Options) -> Result<String> {
    let models = [inputs.translate()?];
    let mut settings = Settings::default();
    (settings.chains, settings.threads, settings.seed) =
        (options.chains, options.threads, options.seed);
    (settings.warmup, settings.draws, settings.thin) =
        (options.warmup, options.draws, options.thin);
    settings.criteria = options.criteria;
    settings.monitor = options.monitor.iter().flat_map(|list| names(list)).collect();
    for path in &options.inits {
        settings.inits.push(Data::default().and(inputs.source(path))?);
    }
    settings.check(&models[0])?;
    let out = &options.out;
    std::fs::create_dir_all(out)
        .map_err(|error| format!("cannot make the directory {}: {error}", out.display()))?;
    Ok(Program::build(&models, &Program::default_cache()?)?.run(0, &settings, out)?)
}

/// Splits a list at the commas outside brackets.
fn names(list: &str) -> Vec<String> {
    let mut inside = false;
    let parts = list.split(|letter| {
        inside = (inside || letter == '[') && letter != ']';
        letter == ',' && !inside
    });
    parts.map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()).collect()
}

impl Inputs {
    fn source(&self, path: &Path) -> Source {
        let mut source = Source::file(path);
        if let Some(order) = self.order {
            source = source.order(if matches!(order, Filling::Rows) {
                Order::ByRow
            } else {
                Order::ByColumn
            });
        }
        if let Some(mark) = self.decimal {
            source = source.decimal(if matches!(mark, Mark::Point) {
                Decimal::Point
            } else {
                Decimal::Comma
            });
        }
        self.encoding.iter().fold(source, |source, name| source.encoding(name))
    }

    fn translate(&self) -> Result<Translation> {
        let text = self.source(&self.model).text()?;
        let data =
            self.data.iter().try_fold(Data::default(), |data, path| data.and(self.source(path)))?;
        let data = self.labels.iter().try_fold(data, |data, column| data.as_labels(column))?;
        data.notes().iter().for_each(|note| eprintln!("note: {note}"));
        let translation = Translation::new(&self.model.to_string_lossy(), &text, &data)?;
        translation.notes().iter().for_each(|note| eprintln!("note: {note}"));
        Ok(translation)
    }
}
