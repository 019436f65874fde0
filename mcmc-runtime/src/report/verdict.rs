//! The top of the report: whether to trust the fit, and why.

use super::html::{escape, prose};
use crate::diagnostics::moves;
use crate::draws::grouped;
use crate::{Draws, Trace, Warning, WarningKind};

pub(super) fn html(draws: &Draws, warnings: &[Warning]) -> String {
    let is_mild = |warning: &Warning| {
        use WarningKind::{FewEffectiveDraws, LabelSwitching, Retuned, Ridge, StoppedEarly};
        matches!(
            warning.kind(),
            FewEffectiveDraws | LabelSwitching | Retuned | Ridge | StoppedEarly
        )
    };
    let moving: Vec<_> = draws.monitored().filter(|trace| moves(trace)).collect();
    let (class, headline) = match warnings {
        [] if moving.is_empty() => ("caution", "Nothing varies, so nothing could be checked"),
        [] => ("good", "No sign of trouble"),
        _ if warnings.iter().all(is_mild) => ("caution", "Use this fit with care"),
        _ => ("bad", "Do not rely on this fit yet"),
    };
    let reasons = match warnings {
        [] if !moving.is_empty() => "<p>The chains agree with each other and hold enough \
            effective draws. That speaks for the sampling, not for how well the model suits the \
            data.</p>"
            .into(),
        _ => warnings.iter().map(reason).collect::<String>(),
    };
    format!(
        "<section id=\"verdict\" class=\"{class}\"><h2>{headline}</h2>\n{reasons}<dl>{}</dl></section>",
        key_figures(&moving)
    )
}

fn reason(warning: &Warning) -> String {
    format!(
        "<div class=\"warning\"><h3>{}</h3><p>{}</p><p><b>What to try.</b> {}</p></div>\n",
        warning.kind(),
        prose(warning.finding()),
        prose(warning.advice())
    )
}

fn key_figures(traces: &[&Trace]) -> String {
    let tile = |label: &str, value: String, name: &str| {
        format!("<div><dt>{label}</dt><dd>{value} <small>{}</small></dd></div>", escape(name))
    };
    let least = |score: &dyn Fn(&Trace) -> f64| {
        let defined = traces.iter().filter(|trace| !score(trace).is_nan());
        defined.min_by(|a, b| score(a).total_cmp(&score(b)))
    };
    let ess = |label, ess: fn(&Trace) -> f64| {
        least(&ess).map(|trace| tile(label, grouped(ess(trace).round() as usize), trace.name()))
    };
    let rhat = least(&|trace| -trace.rhat())
        .map(|trace| tile("Largest R-hat", format!("{:.3}", trace.rhat()), trace.name()));
    let tiles = [
        rhat,
        ess("Smallest bulk ESS", Trace::ess_bulk),
        ess("Smallest tail ESS", Trace::ess_tail),
        Some(tile("Quantities checked", grouped(traces.len()), "")),
    ];
    tiles.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn valid_draws_with_other_tuning_are_not_condemned() {
        let draws = Draws::from_traces(vec![Trace::from_flat("x".into(), 1, vec![1.0, 2.0])]);
        assert!(html(&draws, &[Warning::retuned()]).contains("class=\"caution\""));
        let divergences = Warning::divergences(1, 2, vec!["x".into()]);
        assert!(html(&draws, &[Warning::retuned(), divergences]).contains("class=\"bad\""));
    }
}
