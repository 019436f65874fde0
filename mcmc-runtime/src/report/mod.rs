//! One self-contained HTML page about a set of draws.

pub(crate) mod diagram;
mod gallery;
pub(crate) mod html;
pub(crate) mod plot;
mod table;
mod verdict;

use std::path::Path;

use crate::draws::grouped;
use crate::export::write_file;
use crate::{Draws, Result, Warning};
use html::escape;
pub use plot::Plot;

/// Among up to this many quantities, those that mix well keep the model's order.
const MOST_IN_MODEL_ORDER: usize = 60;

/// An HTML page that opens with a verdict, then shows the summary table and plots.
///
/// It is one file, and needs no network. However many quantities there are, the plots take at
/// most about 7 MB, and go to those that mix worst.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    title: String,
    /// Short facts about the run, shown under the title.
    pub(crate) facts: Vec<String>,
    draws: Draws,
    warnings: Vec<Warning>,
    /// What comes between the verdict and the summary.
    pub(crate) preface: Vec<Section>,
    /// What follows the plots.
    pub(crate) appendix: Vec<Section>,
}

#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub(crate) heading: String,
    pub(crate) html: String,
}

impl Section {
    pub(crate) fn new(heading: &str, html: String) -> Self {
        Self { heading: heading.into(), html }
    }
}

impl Draws {
    /// A report on these draws, to which a title and further sections can be added.
    pub fn report(&self) -> Report {
        Report::new(self.clone(), self.warnings())
    }

    /// Writes the [`report`](Self::report) as one HTML file.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write_report(&self, path: impl AsRef<Path>) -> Result<()> {
        self.report().write(path)
    }
}

impl Report {
    pub(crate) fn new(draws: Draws, warnings: Vec<Warning>) -> Self {
        let (chains, length) = (draws.chain_count(), grouped(draws.draws_per_chain()));
        let plural = if chains == 1 { "" } else { "s" };
        Self {
            title: "Posterior draws".into(),
            facts: vec![format!("{chains} chain{plural} of {length} draws")],
            draws,
            warnings,
            preface: Vec::new(),
            appendix: Vec::new(),
        }
    }

    /// Sets the page's title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds a last section of plain text, in a fixed-width font.
    pub fn text(mut self, heading: &str, text: &str) -> Self {
        self.appendix.push(Section::new(heading, html::preformatted(text)));
        self
    }

    /// Adds a last section of plots.
    pub fn plots(mut self, heading: &str, plots: impl IntoIterator<Item = Plot>) -> Self {
        self.appendix.push(Section::new(heading, html::gallery("", plots)));
        self
    }

    /// The whole page.
    pub fn to_html(&self) -> String {
        let sections = self.sections();
        let link = |(i, section): (usize, &Section)| {
            format!("<a href=\"#section-{i}\">{}</a>", escape(&section.heading))
        };
        let body = |(i, Section { heading, html }): (usize, &Section)| {
            format!("<section id=\"section-{i}\"><h2>{}</h2>\n{html}</section>\n", escape(heading))
        };
        format!(
            include_str!("page.html"),
            title = escape(&self.title),
            facts = escape(&self.facts.join(" · ")),
            verdict = verdict::html(&self.draws, &self.warnings),
            links = sections.iter().enumerate().map(link).collect::<String>(),
            sections = sections.iter().enumerate().map(body).collect::<String>(),
            style = include_str!("page.css"),
            script = include_str!("page.js"),
        )
    }

    /// Writes the page.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        write_file(path.as_ref(), |file| file.write_all(self.to_html().as_bytes()))
    }

    fn sections(&self) -> Vec<Section> {
        let traces = self.draws.diagnosed();
        let mut worst_first: Vec<_> = traces.iter().collect();
        worst_first.sort_by(|a, b| b.concern().total_cmp(&a.concern()));
        let healthy = if traces.len() > MOST_IN_MODEL_ORDER { 0.0 } else { 1.0 };
        let mut listed: Vec<_> = traces.iter().collect();
        listed.sort_by(|a, b| b.concern().max(healthy).total_cmp(&a.concern().max(healthy)));
        let by_concern = listed.first().is_some_and(|trace| trace.concern() > healthy);
        let (panels, plotted) = gallery::panels(&listed, by_concern, self.draws.chain_count());

        let mut sections = self.preface.clone();
        sections.push(table::section(&listed, &plotted, &self.warnings));
        sections.push(panels);
        sections.extend(gallery::caterpillars(&traces));
        sections.extend(gallery::interval_ratios(&worst_first));
        sections.extend(gallery::pairs(&traces));
        sections.extend(self.appendix.iter().cloned());
        sections
    }
}
