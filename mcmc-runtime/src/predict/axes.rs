//! Works out which sizes each axis and plate runs over.
//!
//! That is what makes an element new when the caller says that a size is. `Variable::axes` is not
//! enough, since it names a size only for an axis that matches it from end to end.

use std::collections::BTreeSet;

use crate::program::{
    Element, Field, Kind, Known, Program, Statement, Subscript, Target, VariableId,
};

pub(crate) type Set = BTreeSet<VariableId>;

/// What a program's symbols say about its sizes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axes {
    /// Every inferred size, and every scalar field that a length, a range or a plate reads.
    pub sizes: Set,
    /// By variable and axis.
    pub of_variables: Vec<Vec<Set>>,
    /// By statement and depth.
    pub of_plates: Vec<Vec<Set>>,
    /// The scalar nodes that those read, such as `M = N - 1`, which follow the new sizes.
    pub shaping: Set,
    /// By variable, the fields other than sizes that its `=` statements compute it from.
    pub inputs: Vec<Set>,
}

impl Axes {
    pub fn new(program: &'static Program) -> Self {
        let empty = |count: usize| vec![Set::new(); count];
        let (sizes, shaping) = shaping_scalars(program);
        let mut axes = Self {
            sizes,
            of_variables: program.variables.iter().map(|own| empty(own.axes.len())).collect(),
            of_plates: program.statements.iter().map(|own| empty(own.plates.len())).collect(),
            shaping,
            inputs: empty(program.variables.len()),
        };
        for (variable, field) in program.fields() {
            for (axis, length) in field.lengths.iter().enumerate() {
                axes.of_variables[variable][axis] = axes.sizes_in(program, length);
            }
        }
        loop {
            let before = axes.clone();
            for (index, statement) in program.statements.iter().enumerate() {
                axes.spread(program, index, statement);
            }
            if axes == before {
                return axes;
            }
        }
    }

    /// The sizes that an expression grows with.
    pub fn sizes_in(&self, program: &Program, known: &'static Known) -> Set {
        let (mut sizes, mut seen, mut pending) = (Set::new(), Set::new(), known.terms());
        while let Some(term) = pending.pop() {
            match (term, term.scalar()) {
                (Known::Length(variable, axis), _) => {
                    sizes.extend(&self.of_variables[*variable][*axis])
                }
                (_, Some(size)) if self.sizes.contains(&size) => _ = sizes.insert(size),
                (_, Some(node)) if seen.insert(node) => {
                    let sites = program.definitions(node).flat_map(Statement::known_sites);
                    pending.extend(sites.flat_map(Known::terms));
                }
                _ => {}
            }
        }
        sizes
    }

    fn spread(&mut self, program: &Program, index: usize, statement: &'static Statement) {
        for (depth, plate) in statement.plates.iter().enumerate() {
            let sizes = self.sizes_in(program, &plate.end);
            self.of_plates[index][depth].extend(sizes);
        }
        // A plate whose bounds are data still runs over the axis of a field that it indexes.
        let reads = statement.reads();
        let all = reads.iter().copied().chain(statement.access());
        for access in all.filter(|access| program.is_field(access.variable)) {
            for (subscript, sizes) in
                access.subscripts.iter().zip(&self.of_variables[access.variable])
            {
                if let Some(depth) = sole_plate(subscript) {
                    self.of_plates[index][depth].extend(sizes);
                }
            }
        }
        let Some(target) = statement.access() else { return };
        if !program.is_field(target.variable) {
            for (axis, subscript) in target.subscripts.iter().enumerate() {
                let sizes = subscript.ends().flat_map(|end| self.sizes_behind(program, index, end));
                let sizes: Set = sizes.collect();
                self.of_variables[target.variable][axis].extend(sizes);
            }
        }
        for read in reads.into_iter().filter(|_| statement.is_deterministic()) {
            let mut inputs = self.inputs[read.variable].clone();
            if program.is_field(read.variable) && !self.sizes.contains(&read.variable) {
                inputs.insert(read.variable);
            }
            self.inputs[target.variable].extend(inputs);
        }
    }

    /// The sizes that a subscript on a left side ranges over.
    fn sizes_behind(&self, program: &Program, statement: usize, subscript: &'static Known) -> Set {
        let mut sizes = self.sizes_in(program, subscript);
        for term in subscript.terms() {
            sizes.extend(
                term.plate().into_iter().flat_map(|depth| &self.of_plates[statement][depth]),
            );
            if let Known::Read(access) = term
                && let Kind::Field(Field { element: Element::Index { end, .. }, .. }) =
                    &program.variables[access.variable].kind
            {
                sizes.extend(self.sizes_in(program, end));
            }
        }
        sizes
    }

    /// For each field that is observed, the sizes of each axis.
    pub fn of_responses(&self, program: &'static Program) -> impl Iterator<Item = &[Set]> {
        let random = program.statements.iter().filter(|statement| !statement.is_deterministic());
        let observed = random.flat_map(|statement| match &statement.target {
            Target::Elements(access) => vec![access],
            Target::Observed(left) => left.terms().into_iter().flat_map(Known::accesses).collect(),
        });
        let fields = observed.filter(|access| program.is_field(access.variable));
        fields.map(|access| &self.of_variables[access.variable][..])
    }
}

/// The plate of a subscript that is arithmetic on just one index.
fn sole_plate(subscript: &'static Subscript) -> Option<usize> {
    let Subscript::At(at) = subscript else { return None };
    let plates: Set = subscript.plates().collect();
    let is_direct = at.terms().into_iter().any(|term| term.plate().is_some());
    plates.first().copied().filter(|_| is_direct && plates.len() == 1)
}

/// The sizes and the scalar nodes that shapes depend on.
fn shaping_scalars(program: &'static Program) -> (Set, Set) {
    let mut pending: Vec<&Known> = Vec::new();
    for (_, field) in program.fields() {
        pending.extend(field.lengths);
        if let Element::Index { start, end, .. } = &field.element {
            pending.extend([start, end]);
        }
    }
    for statement in program.statements {
        pending.extend(statement.plates.iter().flat_map(|plate| [&plate.start, &plate.end]));
        pending.extend(statement.access().into_iter().flat_map(|access| access.ends()));
    }
    let variables = || program.variables.iter().enumerate();
    let inferred = variables().filter(|(_, variable)| matches!(variable.kind, Kind::Size));
    let (mut sizes, mut nodes): (Set, Set) = (inferred.map(|(id, _)| id).collect(), Set::new());
    while let Some(known) = pending.pop() {
        for scalar in known.parts().into_iter().filter_map(Known::scalar) {
            if program.definitions(scalar).next().is_none() {
                sizes.extend(program.variables[scalar].integer.then_some(scalar));
            } else if !program.is_field(scalar) && nodes.insert(scalar) {
                pending.extend(program.definitions(scalar).flat_map(Statement::known_sites));
            }
        }
    }
    (sizes, nodes)
}
