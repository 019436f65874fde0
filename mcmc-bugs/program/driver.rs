//! The part of a generated program that is the same for every model.
//!
//! Its arguments are the model's number, the run's directory, and `key=value` settings. On success
//! it prints a line of JSON and then the summary; on failure, the error.

use std::path::Path;
use std::process::ExitCode;

use mcmc::data::Data;
use mcmc::{Fit, Model};

type Outcome = Result<String, Box<dyn std::error::Error>>;

pub fn main(models: &[fn(&Path, &[String]) -> Outcome]) -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    let number = arguments.next().and_then(|number| number.to_str()?.parse::<usize>().ok());
    let (Some(model), Some(out)) = (number.and_then(|k| models.get(k)), arguments.next()) else {
        println!("this program is started by mcmc-bugs");
        return ExitCode::FAILURE;
    };
    let settings: Vec<String> = arguments.map(|it| it.to_string_lossy().into_owned()).collect();
    match model(Path::new(&out), &settings) {
        Ok(text) => {
            println!("{text}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            println!("{error}");
            ExitCode::FAILURE
        }
    }
}

pub fn run<M: Model>(out: &Path, settings: &[String]) -> Outcome {
    let model = Data::read(out.join("model-data.json"))?.fill::<M>()?;
    let mut sampler = model.sampler();
    let (mut stored, mut inits, mut compare) = (Vec::new(), Vec::new(), false);
    for (key, value) in settings.iter().filter_map(|setting| setting.split_once('=')) {
        match key {
            "chains" => sampler = sampler.chains(value.parse()?),
            "threads" => sampler = sampler.threads(value.parse()?),
            "warmup" => sampler = sampler.warmup(value.parse()?),
            "draws" => sampler = sampler.draws(value.parse()?),
            "thin" => sampler = sampler.thin(value.parse()?),
            "seed" => sampler = sampler.seed(value.parse()?),
            "criteria" => compare = value.parse()?,
            "store" => stored.push(value),
            "inits" => inits.push(Data::read(out.join(value))?.starting_values::<M>()?),
            _ => return Err(format!("`{key}` is no setting").into()),
        }
    }
    if !stored.is_empty() {
        sampler = sampler.store(stored);
    }
    if !inits.is_empty() {
        sampler = sampler.start(move |chain, unknowns| inits[chain % inits.len()].apply(unknowns));
    }
    let fit = sampler.run()?;
    fit.write_coda(out)?;
    fit.write_report(out.join("report.html"))?;
    fit.save(out.join("fit.mcmc"))?;
    let times = fit.timings();
    let [bind, warmup, sampling] = [times.bind, times.warmup, times.sampling].map(|it| it.as_secs_f64());
    let seconds = format!(r#"{{"bind": {bind}, "warmup": {warmup}, "sampling": {sampling}}}"#);
    let (members, text) = if compare { criteria(&fit) } else { Default::default() };
    Ok(format!("{{\"seconds\": {seconds}{members}}}\n{fit}{text}"))
}

/// The criteria as one more member of a JSON object, and as text. One that the model does not have
/// is `null`, and the text says why.
fn criteria<M: Model>(fit: &Fit<M>) -> (String, String) {
    let (criteria, marginal) = (fit.criteria(), fit.marginal_likelihood());
    let known = criteria.as_ref().ok();
    let figures = [
        ("dic", known.map(|it| it.dic())),
        ("waic", known.map(|it| it.waic().on_deviance_scale())),
        ("elpd_loo", known.map(|it| it.loo().elpd())),
        ("log_marginal_likelihood", marginal.as_ref().ok().map(|it| it.log())),
    ];
    let members = figures.map(|(name, figure)| match figure.filter(|it| it.is_finite()) {
        Some(figure) => format!("\"{name}\": {figure:?}"),
        None => format!("\"{name}\": null"),
    });
    let criteria = criteria.map_or_else(|why| format!("No criteria: {why}"), |it| it.to_string());
    let marginal = marginal.map_or_else(|why| format!("No marginal likelihood: {why}"), |it| it.to_string());
    (format!(", \"criteria\": {{{}}}", members.join(", ")), format!("\n\n{criteria}\n\n{marginal}"))
}
