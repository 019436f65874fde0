//! What each warning says. A constructor gives `None` if it has nothing to name.

use std::fmt;

use super::mixing::{ENOUGH, least_ess};
use super::{Warning, WarningKind};
use crate::Trace;
use crate::draws::{grouped, printable};
use crate::sampler::Stop;

/// A message names this many quantities, and counts the rest.
const MOST_NAMES: usize = 4;

impl fmt::Display for WarningKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotConverged => "not converged",
            Self::FewEffectiveDraws => "too few effective draws",
            Self::SeparateModes => "chains in separate modes",
            Self::LabelSwitching => "label switching",
            Self::Ridge => "a ridge that the data do not identify",
            Self::Drift => "drift",
            Self::Divergences => "divergences",
            Self::NotFinite => "draws that are not finite",
            Self::StoppedEarly => "stopped early",
            Self::Retuned => "resumed with other tuning",
            Self::Unreliable => "unreliable estimate",
            Self::UnusedData => "unused data",
        })
    }
}

impl Warning {
    fn about(
        kind: WarningKind,
        traces: &[&Trace],
        finding: &str,
        advice: &'static str,
    ) -> Option<Self> {
        let names: Vec<String> = traces.iter().map(|trace| trace.name().into()).collect();
        let finding = finding.replace("NAMES", &listed(&names));
        (!names.is_empty()).then_some(Self { kind, names, finding, advice })
    }

    pub(super) fn not_converged(traces: &[&Trace], cause_found: bool) -> Option<Self> {
        let worst = traces.first()?;
        let who = match worst.chain_count() {
            1 => "The halves of the chain",
            _ => "The chains",
        };
        let advice = if cause_found {
            "Do not use these summaries yet. Deal with the warning above, then run again."
        } else {
            "Do not use these summaries yet. Run a longer warm-up and more draws. If that does \
             not help, centre the covariates or give the unknowns firmer priors."
        };
        let rhat = worst.rhat();
        Self::about(
            WarningKind::NotConverged,
            traces,
            &format!("{who} disagree about NAMES: R-hat reaches {rhat:.2}, and should be near 1."),
            advice,
        )
    }

    pub(super) fn few_effective_draws(traces: &[&Trace]) -> Option<Self> {
        let ess = least_ess(traces.first()?);
        let factor = (ENOUGH / ess).ceil().max(2.0);
        Self::about(
            WarningKind::FewEffectiveDraws,
            traces,
            &format!(
                "The effective sample size of NAMES is as low as {:.0}. Reliable summaries need \
                 {ENOUGH}, or about {factor} times as many draws.",
                ess.floor()
            ),
            "Take more draws, or let `.until_ess(400)` choose how many. Thinning does not help.",
        )
    }

    pub(super) fn too_short(draws: usize, traces: &[Trace]) -> Self {
        Self {
            kind: WarningKind::FewEffectiveDraws,
            names: traces.iter().map(|trace| trace.name().into()).collect(),
            finding: format!("Chains of length {draws} are too short to be checked."),
            advice: "Take at least a few hundred draws in each chain.",
        }
    }

    pub(super) fn separate_modes(traces: &[&Trace]) -> Option<Self> {
        Self::about(
            WarningKind::SeparateModes,
            traces,
            "Chains have settled at different values of NAMES, and do not cross between them. \
             The weight of each mode is an accident of where they started.",
            "More draws will not help. If the modes mirror each other, rule one out with a \
             constraint such as a sign or an order. Otherwise let the chains cross, with \
             `.tempering(Tempering::coupled())` or `.tempering(Tempering::simulated())`.",
        )
    }

    pub(super) fn label_switching(arrays: &[&[Trace]]) -> Option<Self> {
        let variables: Vec<String> =
            arrays.iter().map(|array| array[0].variable().into()).collect();
        let traces: Vec<_> = arrays.iter().copied().flatten().collect();
        let mut warning = Self::about(
            WarningKind::LabelSwitching,
            &traces,
            "",
            "Relabel the draws with `mcmc::estimation::Relabelling`, or report quantities that do \
             not depend on the labels, such as the mixture's density. Or order the components, as in \
             `centre[1] = centre[0] + gap` with a positive `gap`.",
        )?;
        warning.finding = format!(
            "The components behind {} trade places within or between chains, so a summary of one \
             element mixes several components.",
            listed(&variables)
        );
        Some(warning)
    }

    pub(super) fn ridge(names: Vec<String>) -> Option<Self> {
        let finding = format!(
            "The data fix a combination of {} but not each one. They are strongly correlated, \
             and their separate summaries reflect only the priors.",
            listed(&names)
        );
        let advice = "Remove one of them, fix one as a baseline, or make the effects sum to zero. \
                      The combination itself can still be reported.";
        (!names.is_empty()).then_some(Self { kind: WarningKind::Ridge, names, finding, advice })
    }

    pub(super) fn drift(traces: &[&Trace]) -> Option<Self> {
        Self::about(
            WarningKind::Drift,
            traces,
            "The draws of NAMES wander like a random walk and do not come back. The posterior \
             may be improper, or the chains far too slow for it.",
            "Replace flat or very vague priors with proper ones on the scale of the problem, and \
             check that the data bear on these unknowns. If the priors are sound, run far longer.",
        )
    }

    pub(super) fn not_finite(traces: &[&Trace]) -> Option<Self> {
        Self::about(
            WarningKind::NotFinite,
            traces,
            "Some draws of NAMES are infinite or NaN, so nothing else about them was checked.",
            "Look for a division by zero, an overflow, or a draw from a very vague prior.",
        )
    }

    pub(crate) fn stopped(stop: Stop, draws: usize) -> Self {
        let (cause, advice) = match stop {
            Stop::Cancelled => ("was cancelled", "Judge the draws by any other warnings."),
            Stop::TimeLimit => ("ran out of time", "Raise `.max_time(..)`, or ask for less."),
            Stop::DrawLimit => ("met its limit", "Raise `.max_draws(..)`, or ask for less."),
        };
        let finding = format!(
            "The run {cause} at {} draws a chain, before it had what was asked for.",
            grouped(draws)
        );
        Self { kind: WarningKind::StoppedEarly, names: Vec::new(), finding, advice }
    }

    /// A plate `1..N` leaves out `names`, in a model that counts from `origin`.
    pub(crate) fn skipped(names: Vec<String>, origin: usize) -> Option<Self> {
        let finding = format!("The model neither observes nor reads {}.", listed(&names));
        let advice = if origin == 0 {
            "Indices start at 0, so `1..N` leaves out the first. Write `0..N`, or remove the value."
        } else {
            "`1..N` stops before `N`. Write `1..=N`, or remove the value."
        };
        (!names.is_empty()).then_some(Self {
            kind: WarningKind::UnusedData,
            names,
            finding,
            advice,
        })
    }

    pub(crate) fn retuned() -> Self {
        let finding = "The replayed warm-up did not end as the checkpoint's did. The draws are \
                       valid, but are not those that an unbroken run would have given.";
        let advice = "For the very same draws, resume with the same build, kind of processor, \
                      starting values and updaters.";
        Self { kind: WarningKind::Retuned, names: Vec::new(), finding: finding.into(), advice }
    }

    /// The running summaries of `names` are out of these limits.
    pub(crate) fn unsettled(names: Vec<String>, rhat: f64, effective: f64) -> Self {
        let finding = format!(
            "R-hat is above {rhat}, or there are fewer than {effective} effective draws, for {}.",
            listed(&names)
        );
        let advice = "Run longer, or keep some draws to find the cause.";
        Self { kind: WarningKind::NotConverged, names, finding, advice }
    }

    /// New observations left only `effective` of a prediction's `count` draws.
    pub(crate) fn degraded(effective: f64, count: usize) -> Self {
        let finding = format!(
            "The new observations leave about {effective:.0} of the fit's {} draws in use, so the \
             prediction rests on too few.",
            grouped(count)
        );
        let advice =
            "Predict each group on its own, raise `.tries(..)`, or fit again with the new data.";
        Self { kind: WarningKind::FewEffectiveDraws, names: Vec::new(), finding, advice }
    }

    /// `count` of `total_draws` updates of the block `names` diverged.
    pub(crate) fn divergences(count: usize, total_draws: usize, names: Vec<String>) -> Self {
        let finding = format!(
            "{} of {} trajectories for {} diverged. The chains may be missing a narrow part of \
             the posterior, which biases the summaries.",
            grouped(count),
            grouped(total_draws),
            listed(&names)
        );
        let advice = "Write hierarchical effects as a scale times a standard normal, give scales \
                      firmer priors, or choose another updater for these unknowns.";
        Self { kind: WarningKind::Divergences, names, finding, advice }
    }
}

/// `a`, `a and b`, `a, b and c`, or the first few and a count of the rest.
pub(super) fn listed(names: &[String]) -> String {
    let shown = if names.len() > MOST_NAMES + 1 { MOST_NAMES } else { names.len() };
    let mut items: Vec<_> = names[..shown]
        .iter()
        .map(|name| format!("`{}`", printable(name).replace('`', "'")))
        .collect();
    if shown < names.len() {
        items.push(format!("{} more", grouped(names.len() - shown)));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}
