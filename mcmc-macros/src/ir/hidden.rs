//! Nodes that the compiler introduces, to hold arrays and values that many rows share.

use super::{
    Access, Body, BodyKind, Context, Id, Model, Node, Operator, PlateId, Role, Statement,
    Subscript, Target,
};
use crate::diagnostics::Location;
use crate::parse::Binary;

/// One statement of a hidden node, with the plates and subscripts of the node's own axes.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Piece {
    pub plates: Vec<PlateId>,
    pub subscripts: Vec<Subscript>,
    pub body: Body,
}

impl Model {
    /// A hidden node that holds one number in each pass through the plates that it depends on.
    pub fn hide_scalar(&mut self, value: Id, context: &Context, at: Location) -> Id {
        let body = Body::new(BodyKind::Node, vec![value]);
        let piece = Piece { plates: Vec::new(), subscripts: Vec::new(), body };
        let access = self.hide(self.text(value), vec![piece], context, at);
        self.graph.variables[access.variable] = self.graph.traits(value);
        self.graph.intern(Node::Read(access))
    }

    /// Defines a hidden node, and returns the subscripts that pick this pass through `context`.
    pub fn hide(
        &mut self,
        name: String,
        pieces: Vec<Piece>,
        context: &Context,
        at: Location,
    ) -> Access {
        let context = self.needed_context(&pieces, context);
        let subscripts: Vec<Subscript> =
            context.plates.iter().map(|&plate| self.pass(plate)).collect();
        let key = (context, pieces);
        if let Some(&variable) = self.hidden.get(&key) {
            return Access { variable, subscripts };
        }
        let (context, pieces) = &key;
        let variable = self.declare(name.clone(), at, Role::Hidden);
        self.variables[variable].rank = Some(subscripts.len() + pieces[0].subscripts.len());
        self.variables[variable].computed = true;
        for piece in pieces {
            let access =
                Access { variable, subscripts: [&subscripts[..], &piece.subscripts].concat() };
            let plates = [&context.plates[..], &piece.plates].concat();
            self.push(Statement {
                at,
                text: name.clone(),
                target_text: name.clone(),
                context: Context { plates, guards: context.guards.clone() },
                target: Target::Elements(access),
                body: piece.body.clone(),
                update: None,
                conforming: Vec::new(),
            });
        }
        self.hidden.insert(key, variable);
        Access { variable, subscripts }
    }

    /// Counts the passes through a plate from zero.
    fn pass(&mut self, plate: PlateId) -> Subscript {
        let index = self.graph.intern(Node::Plate(plate));
        Subscript::At(self.graph.subtract(index, self.plates[plate].start))
    }

    /// The plates of `context` that some values depend on. If there are any, then so are those of
    /// the guards, which may be what keeps the reads in range.
    pub fn plates_needed(&self, roots: &[Id], context: &Context) -> Vec<PlateId> {
        if !self.plates_behind(roots).iter().any(|plate| context.plates.contains(plate)) {
            return Vec::new();
        }
        let used = self.plates_behind(&[roots, &context.guards].concat());
        context.plates.iter().copied().filter(|plate| used.contains(plate)).collect()
    }

    /// Leaves out the plates in which the value would only repeat.
    fn needed_context(&mut self, pieces: &[Piece], context: &Context) -> Context {
        let mut roots = Vec::new();
        for piece in pieces {
            roots.extend(piece.body.formulas());
            roots.extend(piece.subscripts.iter().flat_map(|subscript| subscript.expressions()));
        }
        let plates = self.plates_needed(&roots, context);
        let mut guards = context.guards.clone();
        guards.retain(|&guard| !plates.is_empty() || self.plates_behind(&[guard]).is_empty());
        let dropped = context.plates.iter().copied().filter(|plate| !plates.contains(plate));
        // Where a ragged plate is empty the value is never read, and its own reads may not exist.
        for plate in dropped {
            let (start, end) = (self.plates[plate].start, self.plates[plate].end);
            let outer = self.plates_behind(&[start, end]);
            if !outer.is_empty() && outer.iter().all(|plate| plates.contains(plate)) {
                let less = Operator::comparison(Binary::Less);
                guards.push(self.graph.apply(less, vec![start, end]));
            }
        }
        Context { plates, guards }
    }
}
