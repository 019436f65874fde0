//! The report's summary table.

use rustc_hash::FxHashSet;

use super::Section;
use super::html::{escape, note};
use crate::draws::grouped;
use crate::{Summary, Trace, Warning};

/// The table stops at this size, which is about 10,000 rows.
const MOST_BYTES: usize = 1_500_000;

/// `plotted` holds the positions in `traces` that have a panel to link to.
pub(super) fn section(traces: &[&Trace], plotted: &[usize], warnings: &[Warning]) -> Section {
    let flagged: FxHashSet<&str> = warnings.iter().flat_map(Warning::names).map(|n| &**n).collect();
    let (mut rows, mut count) = (String::new(), 0);
    while count < traces.len() && rows.len() < MOST_BYTES {
        let trace = traces[count];
        rows +=
            &row(trace, plotted.contains(&count).then_some(count), flagged.contains(trace.name()));
        count += 1;
    }
    let mut advice =
        "Click a heading to sort. `mcse` is the Monte Carlo error of the mean.".to_owned();
    if !flagged.is_empty() {
        advice += " A shaded row is named in a warning.";
    }
    if count < traces.len() {
        let (count, total) = (grouped(count), grouped(traces.len()));
        advice += &format!(" These are the {count} of {total} quantities that mix worst.");
    }
    let headings: String = (std::iter::once("name").chain(Summary::HEADINGS))
        .map(|heading| format!("<th scope=\"col\"><button>{heading}</button></th>"))
        .collect();
    let html = format!(
        "{}<p><input id=\"filter\" type=\"search\" placeholder=\"Filter by name\" \
         aria-label=\"Filter by name\"> <output id=\"matches\"></output></p>\n\
         <div class=\"scroll\"><table id=\"summary\"><thead><tr>{headings}</tr></thead>\n\
         <tbody>{rows}</tbody></table></div>\n",
        note(&advice)
    );
    Section::new("Summary", html)
}

fn row(trace: &Trace, panel: Option<usize>, flagged: bool) -> String {
    let name = escape(trace.name());
    let name = match panel {
        Some(panel) => format!("<a href=\"#panel-{panel}\">{name}</a>"),
        None => name,
    };
    let class = if flagged { " class=\"flagged\"" } else { "" };
    format!("<tr{class}><th>{name}<td>{}</tr>\n", Summary::cells(trace).join("<td>"))
}
