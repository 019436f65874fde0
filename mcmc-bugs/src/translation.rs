//! The stages of a translation: parse, look up the data, rewrite, check, print.

use std::path::Path;

use mcmc_runtime::data::Data;

use crate::analysis::{self, Variables};
use crate::fault::{Error, Fault, Listing, Place, Result, printable};
use crate::print::{self, Printed};
use crate::syntax::{self, Colon, Item, sites};
use crate::{rewrite, vocabulary};

/// A BUGS model as a `model!` block, with its data in the form that the block's struct takes.
#[derive(Clone, Debug)]
pub struct Translation {
    pub(crate) listing: Listing,
    pub(crate) title: String,
    pub(crate) printed: Printed,
    pub(crate) variables: Variables,
    pub(crate) items: Vec<Item>,
    notes: Vec<Fault>,
}

/// A model that has passed every check.
struct Reading {
    heading: Vec<String>,
    items: Vec<Item>,
    variables: Variables,
    notes: Vec<Fault>,
}

impl Translation {
    /// Translates the text of a model. The file's name is for messages, and names the struct.
    pub fn new(file_name: &str, text: &str, data: &Data) -> Result<Self, Error> {
        let listing = Listing { name: printable(file_name), text: text.to_owned() };
        let Reading { heading, items, variables, mut notes } =
            read_either(text, data).map_err(|fault| Error(listing.show(&fault)))?;
        let stem = Path::new(file_name).file_stem().unwrap_or_default();
        let title = print::struct_name(&stem.to_string_lossy());
        let printed = print::print(&title, &heading, &items, &variables, &mut notes);
        Ok(Self { listing, title, printed, variables, items, notes })
    }

    /// The Rust source: an import and the `model!` block.
    pub fn source(&self) -> &str {
        &self.printed.source
    }

    /// The struct's fields as JSON, for `mcmc::data::Data` to read.
    pub fn data(&self) -> &str {
        &self.printed.data
    }

    /// Where the translation is more explicit than the BUGS file, each with its line.
    pub fn notes(&self) -> Vec<String> {
        let show =
            |note: &Fault| format!("{}:{}: {}", self.listing.name, note.place.line, note.message);
        self.notes.iter().map(show).collect()
    }
}

/// BUGS and JAGS disagree on ranges such as `1:N-1`. One reading nearly always runs out of bounds
/// or leaves a hole, and if neither does, only the author can say.
fn read_either(text: &str, data: &Data) -> Result<Reading> {
    let model = syntax::parse(text, Colon::Loose)?;
    let Some(place) = model.doubtful_range else { return read(model, data) };
    let tight = syntax::parse(text, Colon::Tight).and_then(|model| read(model, data));
    let (mut reading, dialect) = match (read(model, data), tight) {
        (Ok(loose), Err(_)) => (loose, "BUGS does: `a:b+c` is `a:(b+c)`"),
        (Err(_), Ok(tight)) => (tight, "JAGS does: `a:b+c` is `(a:b)+c`"),
        (Err(fault), Err(_)) => return Err(fault),
        (Ok(_), Ok(_)) => {
            return Err(place.fault("BUGS reads `a:b+c` as `a:(b+c)`, and JAGS as `(a:b)+c`. Add brackets to say which is meant"));
        }
    };
    reading.notes.push(place.fault(format!("this range is read as {dialect}")));
    Ok(reading)
}

fn read(model: syntax::Model, data: &Data) -> Result<Reading> {
    let mut items = rewrite::fill_declared(&model)?;
    sites(&items).iter().try_for_each(vocabulary::check)?;
    rewrite::spell_log_densities(&mut items)?;
    let mut notes = Vec::new();
    let mut variables = analysis::load(&sites(&items), data, &mut notes)?;
    let items = rewrite::rewrite(items, &mut variables, &mut notes)?;
    let sites = sites(&items);
    if sites.is_empty() {
        return Err(Place { line: 1, column: 0 }.fault("the model has no statements"));
    }
    analysis::check(&sites, &variables)?;
    Ok(Reading { heading: model.heading, items, variables, notes })
}
