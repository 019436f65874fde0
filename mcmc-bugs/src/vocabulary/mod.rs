//! BUGS's distributions and functions, each beside its spelling in `model!`.

pub(crate) mod distributions;
pub(crate) mod functions;

use distributions::{Distribution, Domain};

use crate::fault::{Fault, Place, Result, suggestion};
use crate::syntax::{Draw, Kind, Relation, Site};

/// What other programs have and this one does not, with what to do about it.
const UNSUPPORTED: [(&[&str], &str); 7] = [
    (
        &["cut"],
        "It stops feedback, so no joint posterior exists. Fit the two parts in turn, or drop it",
    ),
    (
        &["density", "cumulative", "deviance"],
        "Use JAGS's functions, such as `dnorm(x, mu, tau)`, `pnorm` and `logdensity.norm`",
    ),
    (
        &["replicate.post", "replicate.prior", "post.p.value", "prior.p.value"],
        "Give a new variable the same distribution, and monitor it",
    ),
    (
        &["integral", "ode", "ode.solution", "solution", "eigen.vals", "gammap"],
        "A `model!` block can call a Rust function in its place",
    ),
    (
        &[
            "car.l1",
            "car.proper",
            "mv.car",
            "spatial.exp",
            "spatial.disc",
            "spatial.pred",
            "spatial.unipred",
            "pois.conv",
        ],
        "Of GeoBUGS, only `car.normal` is translated",
    ),
    (&["dnormmix"], "Write the mixture with a `dcat` label for each observation"),
    (
        &[
            "dscaled.gamma",
            "dscaled.wishart",
            "dordered.logit",
            "dordered.probit",
            "drw1",
            "dgeom",
            "dgev",
            "dgpar",
        ],
        "Its density can be added with the zeros trick",
    ),
];

impl Relation {
    /// What follows `~`, with its row of the table.
    pub(crate) fn law(&self) -> Option<(&Draw, &'static Distribution)> {
        self.draw().and_then(|draw| Some((draw, draw.law()?)))
    }
}

impl Draw {
    /// Its row of the table of distributions.
    pub(crate) fn law(&self) -> Option<&'static Distribution> {
        distributions::find(&self.name)
    }

    /// Whether its values range over the whole real line.
    pub(crate) fn spans_the_line(&self) -> bool {
        self.limits.is_none() && self.law().is_some_and(|law| law.support == Domain::Real)
    }
}

/// Checks that every distribution and function exists, and has the right number of arguments.
pub(crate) fn check(site: &Site<'_>) -> Result<()> {
    if let Some(draw) = site.relation.draw() {
        if site.relation.in_data_block {
            return Err(draw.place.fault(
                "simulating with `~` in a `data` block is not supported. Put the values in a data file",
            ));
        }
        check_draw(draw)?;
    }
    for part in site.parts() {
        let Kind::Call(name, arguments) = &part.kind else { continue };
        let Some(counts) = functions::arity(name) else {
            return Err(unknown(name, "function", functions::names(), part.place));
        };
        check_count(name, counts, arguments.len(), part.place)?;
    }
    Ok(())
}

fn check_draw(Draw { name, arguments, limits, place }: &Draw) -> Result<()> {
    let Some(distribution) = distributions::find(name) else {
        return Err(unknown(name, "distribution", distributions::names(), *place));
    };
    if limits.is_some() && !distribution.takes_limits() {
        return Err(place.fault(format!("`T(,)`, `I(,)` and `C(,)` are not supported on `{name}`")));
    }
    let count = distribution.parameters.len();
    let most = if distribution.rust == "Sum" { usize::MAX } else { count };
    check_count(name, (count, most), arguments.len(), *place)
}

fn check_count(
    name: &str,
    (least, most): (usize, usize),
    given: usize,
    place: Place,
) -> Result<()> {
    let wanted = match most {
        _ if (least..=most).contains(&given) => return Ok(()),
        usize::MAX => format!("at least {least}"),
        _ if most > least => format!("{least} or {most}"),
        _ => least.to_string(),
    };
    let plural = if wanted.ends_with('1') { "" } else { "s" };
    Err(place.fault(format!("`{name}` takes {wanted} argument{plural}, but has {given}")))
}

fn unknown<'a>(
    name: &str,
    kind: &str,
    known: impl Iterator<Item = &'a str>,
    place: Place,
) -> Fault {
    place.fault(match UNSUPPORTED.iter().find(|(names, _)| names.contains(&name)) {
        Some((_, advice)) => format!("`{name}` is not supported. {advice}"),
        None => format!("`{name}` is not a supported {kind}{}", suggestion(name, known)),
    })
}
