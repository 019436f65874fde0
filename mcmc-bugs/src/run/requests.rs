//! Turns settings in BUGS's names into the compiled program's arguments.

use mcmc_runtime::data::Data;
use serde_json::json;

use super::Settings;
use crate::analysis::Variable;
use crate::fault::{printable, suggestion};
use crate::print::{json_number, nested};
use crate::syntax::sites;
use crate::{Error, Translation};

pub(super) struct Requests {
    /// Each is `key=value`.
    pub arguments: Vec<String>,
    /// JSON for each set of starting values.
    pub inits: Vec<String>,
}

impl Requests {
    pub fn new(model: &Translation, settings: &Settings) -> Result<Self, Error> {
        let Settings { threads, warmup, draws, thin, seed, .. } = *settings;
        let sets = settings.inits.len();
        let chains = settings.chains.or((sets > 1).then_some(sets));
        if let Some(chains) = chains.filter(|&chains| sets > 1 && chains != sets) {
            return Err(Error(format!(
                "there are {sets} sets of starting values for {chains} chains. Give one, or one for each"
            )));
        }
        let counts = [
            ("chains", chains),
            ("threads", threads),
            ("warmup", warmup),
            ("draws", draws),
            ("thin", thin),
        ];
        if let Some((name, _)) =
            counts.iter().find(|&&(name, count)| count == Some(0) && name != "warmup")
        {
            return Err(Error(format!("--{name} must be at least 1")));
        }
        let mut arguments: Vec<String> = counts
            .iter()
            .filter_map(|(name, count)| Some(format!("{name}={}", (*count)?)))
            .collect();
        arguments.extend(seed.map(|seed| format!("seed={seed}")));
        arguments.extend(settings.criteria.then(|| "criteria=true".to_owned()));
        for name in &settings.monitor {
            arguments.push(format!("store={}", monitored(model, name)?));
        }
        arguments.extend((0..sets).map(|k| format!("inits={}", super::outputs::inits_file(k))));
        let inits = settings
            .inits
            .iter()
            .map(|data| starting_values(model, data))
            .collect::<Result<_, _>>()?;
        Ok(Self { arguments, inits })
    }
}

/// The names that statements define, with or without a distribution.
fn defined(model: &Translation, drawn_only: bool) -> Vec<&str> {
    let sites = sites(&model.items);
    let relations =
        sites.iter().map(|site| site.relation).filter(|it| !drawn_only || it.draw().is_some());
    relations.filter_map(|relation| relation.target.name()).collect()
}

/// `move[1,2]` is `move[1][2]` in the compiled model.
fn monitored(model: &Translation, request: &str) -> Result<String, Error> {
    let (name, subscripts) = request.split_at(request.find('[').unwrap_or(request.len()));
    let (name, known) = (name.trim(), defined(model, false));
    let only_censored = |variable: &Variable| {
        let missing = variable.data.iter().flatten().filter(|value| value.is_nan()).count();
        missing > 0 && missing == variable.windows.len()
    };
    if model.variables.get(name).is_some_and(only_censored) {
        let cause = "its censored values are not kept. Monitor a node that copies it";
        return Err(Error(format!("cannot monitor `{name}`: {cause}")));
    }
    match model.printed.names.plain(name).filter(|_| known.contains(&name)) {
        Some(plain) => Ok(format!(
            "{plain}{}",
            subscripts.split(',').map(str::trim).collect::<Vec<_>>().join("][")
        )),
        None => {
            let (file, hint) = (&model.listing.name, suggestion(name, known.into_iter()));
            Err(Error(format!(
                "cannot monitor `{}`: {file} has no such unknown or node{hint}",
                printable(name)
            )))
        }
    }
}

fn starting_values(model: &Translation, data: &Data) -> Result<String, Error> {
    let unknowns = defined(model, true);
    let mut lines = Vec::new();
    // JAGS's files also set its generator, which `--seed` does here.
    for array in data.arrays().iter().filter(|array| !array.name().starts_with(".RNG.")) {
        let name = array.name().split('[').next().unwrap_or_default();
        let Some(plain) = model.printed.names.plain(name).filter(|_| unknowns.contains(&name))
        else {
            let (place, hint) = (array.position(), suggestion(name, unknowns.iter().copied()));
            return Err(Error(format!(
                "{place}: `{}` cannot take a starting value, since no `~` defines it{hint}",
                printable(name)
            )));
        };
        let variable = &model.variables[name];
        let Some(found) = data.find(name, Some(variable.rank()), &[])? else { continue };
        if let Some(shape) = variable.shape.as_deref().filter(|&shape| shape != found.shape()) {
            let (place, given) = (array.position(), found.shape());
            return Err(Error(format!(
                "{place}: `{name}` has the shape {given:?}, but in the model {shape:?}"
            )));
        }
        let values = found.numbers()?;
        let observed = |at: usize| variable.data.as_ref().is_some_and(|data| !data[at].is_nan());
        if let Some(at) = (0..values.len()).find(|&at| values[at].is_some() && observed(at)) {
            return Err(found
                .error(at, "is a starting value for an element that is observed. Write NA")
                .into());
        }
        let cells = values.into_iter().map(|value| value.map_or(json!(null), json_number));
        lines.push(format!("{}: {}", json!(plain), nested(found.shape(), cells)));
    }
    lines.dedup();
    Ok(format!("{{\n{}\n}}\n", lines.join(",\n")))
}
