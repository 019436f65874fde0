//! Rewrites that need no data.

use crate::fault::{Place, Result};
use crate::syntax::{Colon, Expr, Item, Kind, Model, Relation, change_all, parse, replaced, sites};
use crate::vocabulary::functions::LOG_DENSITIES;

/// The most parts that a formula's arguments may have, since it repeats them.
const ARGUMENT_LIMIT: usize = 200;

/// Gives each empty subscript on a left side the range that `var` declares.
pub(crate) fn fill_declared(model: &Model) -> Result<Vec<Item>> {
    replaced(&model.items, |site| {
        let mut relation = site.relation.clone();
        let place = relation.place();
        let Kind::Read(name, subscripts) = &mut relation.target.kind else { return Ok(None) };
        let Some(declared) = model.declarations.iter().find(|it| it.name() == Some(name)) else {
            return Ok(None);
        };
        let lengths = declared.children();
        if subscripts.is_empty() {
            subscripts.resize(lengths.len(), place.at(Kind::All));
        }
        if subscripts.len() != lengths.len() {
            let (used, line) = (subscripts.len(), declared.place.line);
            return Err(place.fault(format!(
                "`{name}` has {used} subscripts here, but {} on line {line}",
                lengths.len()
            )));
        }
        for (subscript, length) in subscripts.iter_mut().zip(lengths) {
            if subscript.kind == Kind::All && length.kind != Kind::All {
                *subscript = place.call(":", [place.number(1.0), length.clone()]);
            }
        }
        Ok(Some(vec![Item::Relation(relation)]))
    })
}

/// Writes out the log densities of distributions on vectors and matrices.
pub(crate) fn spell_log_densities(items: &mut [Item]) -> Result<()> {
    let mut outcome = Ok(());
    change_all(items, &mut |expr| {
        let Some((name, _, text)) = LOG_DENSITIES.iter().find(|row| expr.call(row.0).is_some())
        else {
            return;
        };
        if expr.parts().count() > ARGUMENT_LIMIT {
            outcome = Err(expr
                .place
                .fault(format!("the arguments of `{name}` are too long. Give them names")));
            return;
        }
        let bindings: Vec<_> =
            ["X", "A", "B", "C"].into_iter().zip(expr.children().to_vec()).collect();
        match formula(text, &bindings, expr.place) {
            Ok(spelled) => *expr = spelled,
            Err(fault) => outcome = Err(fault),
        }
    });
    outcome
}

/// An expression written in BUGS, with others put in for some names.
pub(super) fn formula(text: &str, bindings: &[(&str, Expr)], place: Place) -> Result<Expr> {
    let items = template(&format!("value <- {text}"), bindings, place)?;
    Ok(sites(&items)[0].relation.inputs()[0].clone())
}

/// Statements written in BUGS, with expressions put in for some names. Subscripts on such a name
/// follow those that the expression has.
pub(super) fn template(text: &str, bindings: &[(&str, Expr)], place: Place) -> Result<Vec<Item>> {
    let mut items = parse(&format!("model {{ {text} }}"), Colon::Tight)?.items;
    relocate(&mut items, place);
    change_all(&mut items, &mut |expr| {
        expr.place = place;
        let Some((_, bound)) = bindings.iter().find(|(name, _)| expr.name() == Some(name)) else {
            return;
        };
        let mut bound = bound.clone();
        if let Kind::Read(_, subscripts) = &mut bound.kind {
            subscripts.extend_from_slice(expr.children());
        }
        *expr = bound;
    });
    Ok(items)
}

fn relocate(items: &mut [Item], place: Place) {
    for item in items {
        match item {
            Item::Loop(plate, body) => {
                plate.place = place;
                relocate(body, place);
            }
            Item::Relation(Relation { right: crate::syntax::Right::Draw(draw), .. }) => {
                draw.place = place
            }
            _ => {}
        }
    }
}
