//! The parts of the report that need the model and the plan.

use std::path::Path;

use super::{Effort, Fit};
use crate::draws::grouped;
use crate::error::Result;
use crate::model::Model;
use crate::plan::Plan;
use crate::program::Program;
use crate::report::html::{self, escape};
use crate::report::{Report, Section, diagram};
use crate::sampler::Settings;

impl<M: Model> Fit<M> {
    /// The report on this fit, to which a title and further sections can be added.
    pub fn report(&self) -> Report {
        let mut report = Report::new(self.table().clone(), self.warnings());
        report.appendix.extend(self.run("a check").iter().flat_map(|run| run.sections_on_fit()));
        describe(report, M::program(), self.settings(), plan(self.plan(), &self.effort()))
    }

    /// Writes one HTML file with the verdict, the model, the plan, the summary and plots.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write_report(&self, path: impl AsRef<Path>) -> Result<()> {
        self.report().write(path)
    }
}

fn describe(mut report: Report, program: &Program, settings: &Settings, plan: Section) -> Report {
    report.facts.push(format!("{} sweeps of warm-up", grouped(settings.warmup)));
    report.facts.extend((settings.thin > 1).then(|| format!("thinned by {}", settings.thin)));
    report.facts.push(format!("seed {}", settings.seed));
    report.preface = vec![model(program.text), plan];
    report.title(program.name)
}

fn model(text: &str) -> Section {
    let key = html::note(
        "In the graph, unknowns are open, observations are shaded, deterministic nodes are \
         dashed, and other data are square.",
    );
    let (text, graph) = (html::preformatted(text), html::figure(&diagram::svg(text)));
    Section::new("Model", format!("{key}<div class=\"model\">{text}{graph}</div>\n"))
}

fn plan(plan: &Plan, effort: &Effort) -> Section {
    let row = |tag: &str, cells: [String; 5]| {
        let [unknowns, updater, figures @ ..] = cells.map(|cell| escape(&cell));
        let figures = figures.join(&format!("<{tag}>"));
        format!("<tr><th>{unknowns}<{tag} class=\"words\">{updater}<{tag}>{figures}</tr>\n")
    };
    let rows: String = effort.entries().iter().map(|line| row("td", line.cells())).collect();
    let html = format!(
        "{}{}<div class=\"scroll\"><table><thead>{}</thead><tbody>{rows}</tbody></table></div>\n",
        html::note("How each unknown was updated and why, then the work done after warm-up."),
        html::preformatted(&plan.to_string()),
        row("th", Effort::HEADINGS.map(String::from)),
    );
    Section::new("Plan", html)
}
