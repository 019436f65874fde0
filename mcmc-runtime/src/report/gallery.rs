//! Chooses the report's plots.

use rustc_hash::FxHashSet;

use super::Section;
use super::html::{escape, gallery, note};
use super::plot::{self, chain_colour};
use crate::diagnostics::correlation::{Correlations, is_monotone, spread_over_arrays};
use crate::diagnostics::moves;
use crate::draws::grouped;
use crate::{Summary, Trace};

/// No more panels are added past this size.
const PANEL_BYTES: usize = 5_500_000;
const MOST_CATERPILLARS: usize = 15;
const MOST_RATIOS: usize = 8;
const MOST_PAIRS: usize = 6;

/// Four plots for each quantity while there is room, and the positions of those that got them.
pub(super) fn panels(traces: &[&Trace], by_concern: bool, chains: usize) -> (Section, Vec<usize>) {
    let mut queue: Vec<_> = (0..traces.len()).filter(|&i| traces[i].sd() != 0.0).collect();
    let wanted = queue.len();
    // After the very worst, each variable's worst element comes before the rest of a long array.
    let mut seen = FxHashSet::default();
    queue.sort_by_cached_key(|&i| !seen.insert(traces[i].variable()) && i >= 20);

    let (mut drawn, mut bytes) = (Vec::new(), 0);
    for i in queue {
        if bytes < PANEL_BYTES {
            let html = panel(i, traces[i]);
            bytes += html.len();
            drawn.push((i, html));
        }
    }
    drawn.sort_unstable();
    let mut advice =
        "Healthy chains overlap in the trace, share one density, have flat ranks, and \
                      lose their autocorrelation within a few lags."
            .to_owned();
    if drawn.len() < wanted {
        let (drawn, wanted) = (drawn.len(), grouped(wanted));
        advice += &format!(" There is room for {drawn} of the {wanted} quantities that vary.");
    }
    if by_concern {
        advice += " The worst come first.";
    }
    let (positions, panels): (Vec<_>, String) = drawn.into_iter().unzip();
    (Section::new("Chains", note(&advice) + &legend(chains) + &panels), positions)
}

fn panel(position: usize, trace: &Trace) -> String {
    let [mean, sd, _, lower, _, upper, ess, _, rhat] = Summary::cells(trace);
    let plots =
        [trace.trace_plot(), trace.density_plot(), trace.rank_plot(), trace.autocorrelation_plot()];
    format!(
        "<article id=\"panel-{position}\"><h3>{}</h3><p>mean {mean}, sd {sd}, 95% interval {lower} \
         to {upper}, bulk ESS {ess}, R-hat {rhat}</p>\n{}</article>\n",
        escape(trace.name()),
        gallery("four", plots)
    )
}

fn legend(chains: usize) -> String {
    let entry = |k| {
        let [red, green, blue] = chain_colour(k);
        format!("<span><i style=\"background:rgb({red},{green},{blue})\"></i>chain {k}</span>")
    };
    format!("<p class=\"legend\">{}</p>\n", (0..chains.min(7)).map(entry).collect::<String>())
}

pub(super) fn caterpillars(traces: &[Trace]) -> Option<Section> {
    let arrays = traces.chunk_by(|a, b| a.variable() == b.variable());
    let worth_showing = |array: &&[Trace]| array.len() > 1 && array.iter().any(moves);
    let plots: Vec<_> =
        arrays.filter(worth_showing).take(MOST_CATERPILLARS).map(plot::caterpillar).collect();
    let advice = "Each element's median, with its central 50% and 95% intervals.";
    (!plots.is_empty()).then(|| Section::new("Arrays", note(advice) + &gallery("", plots)))
}

pub(super) fn interval_ratios(worst_first: &[&Trace]) -> Option<Section> {
    let suitable = |trace: &&&Trace| {
        let enough = trace.chain_count() > 1 && trace.draws_per_chain() >= 200;
        enough && !trace.is_discrete() && moves(trace)
    };
    let traces = worst_first.iter().filter(suitable).take(MOST_RATIOS);
    let plots: Vec<_> = traces.map(|trace| trace.interval_ratio_plot()).collect();
    let advice = "For the quantities that mix worst: the width of the 80% interval of the pooled \
                  chains, its mean width within a chain, and their ratio. The ratio should settle \
                  under the grey line at 1.05, with both widths steady.";
    let section =
        || Section::new("Brooks-Gelman-Rubin", note(advice) + &gallery("four", plots.clone()));
    (!plots.is_empty()).then(section)
}

pub(super) fn pairs(traces: &[Trace]) -> Option<Section> {
    let unknowns: Vec<_> = traces.iter().filter(|t| t.is_real_unknown() && moves(t)).collect();
    let unknowns = spread_over_arrays(&unknowns, |trace| trace.variable(), 400);
    let strongest = Correlations::new(unknowns.iter().copied(), 2000).strongest(0.0);
    let plots: Vec<_> = (strongest.iter().take(100))
        .map(|&(i, j, _)| (unknowns[i], unknowns[j]))
        .filter(|(x, y)| !is_monotone(x, y))
        .take(MOST_PAIRS)
        .map(|(x, y)| plot::pairs(x, y))
        .collect();
    let advice = "The most correlated unknowns. A thin line is a ridge, and a funnel is a scale \
                  that the data leave close to zero.";
    (!plots.is_empty()).then(|| Section::new("Pairs", note(advice) + &gallery("", plots)))
}
