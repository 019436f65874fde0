//! Rewrites BUGS's idioms into the forms that `model!` has for them.

mod censoring;
mod fields;
mod maps;
mod spelling;
mod supports;
mod tricks;

use std::cell::Cell;

pub(crate) use spelling::{fill_declared, spell_log_densities};

use crate::analysis::{Variables, settle};
use crate::fault::{Fault, Result};
use crate::syntax::{Item, Relation, Right, Site, replaced, sites};

/// What a rewrite may read and change.
struct Context<'a> {
    variables: &'a mut Variables,
    notes: &'a mut Vec<Fault>,
    /// Every statement as it stood before this rewrite.
    sites: &'a [Site<'a>],
    work: Cell<usize>,
}

/// What replaces one statement, if anything does.
type Replacement = Result<Option<Vec<Item>>>;
type Rewrite = fn(&mut Context<'_>, &Site<'_>) -> Replacement;

pub(crate) fn rewrite(
    mut items: Vec<Item>,
    variables: &mut Variables,
    notes: &mut Vec<Fault>,
) -> Result<Vec<Item>> {
    let rewrites: [Rewrite; 12] = [
        fields::transformed_data,
        maps::car,
        tricks::zeros_and_ones,
        tricks::unobserved_functions,
        tricks::sums,
        tricks::sample,
        tricks::uniform,
        censoring::limits,
        censoring::to_field,
        censoring::to_bounds,
        censoring::to_term,
        supports::narrow,
    ];
    settle(&sites(&items), variables)?;
    for rewrite in rewrites {
        let sites = sites(&items);
        let mut context = Context { variables, notes, sites: &sites, work: Cell::new(0) };
        items = replaced(&items, |site| rewrite(&mut context, site))?;
    }
    settle(&sites(&items), variables)?;
    Ok(items)
}

/// The statement with another right side.
fn restated(site: &Site<'_>, right: Right) -> Item {
    Item::Relation(Relation { right, ..site.relation.clone() })
}

/// `log_density += term`, in the statement's place.
fn term(site: &Site<'_>, term: crate::syntax::Expr) -> Item {
    let target = site.relation.place().number(0.0);
    Item::Relation(Relation { target, right: Right::Term(term), in_data_block: false })
}

impl<'a> Context<'a> {
    fn definitions(&self, name: &str) -> Vec<&'a Site<'a>> {
        self.sites.iter().filter(|site| site.relation.target.name() == Some(name)).collect()
    }

    fn note(&mut self, site: &Site<'_>, message: impl std::fmt::Display) {
        self.notes.push(site.relation.place().fault(message));
    }
}
