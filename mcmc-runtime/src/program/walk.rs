//! Looks through a program's expressions without binding it.

use super::{
    Access, Field, Kind, Known, Program, Source, Statement, Subscript, Target, VariableId,
};

impl Known {
    /// This and every expression in it, other than those in subscripts.
    pub(crate) fn terms(&'static self) -> Vec<&'static Self> {
        self.search(false)
    }

    /// This and every expression in it.
    pub(crate) fn parts(&'static self) -> Vec<&'static Self> {
        self.search(true)
    }

    fn search(&'static self, into_subscripts: bool) -> Vec<&'static Self> {
        let (mut found, mut next) = (vec![self], 0);
        while let Some(&known) = found.get(next) {
            match known {
                Self::Apply(_, operands) => found.extend(*operands),
                Self::If(branches) => found.extend(*branches),
                _ if into_subscripts => {
                    found.extend(known.accesses().iter().flat_map(Access::ends))
                }
                _ => {}
            }
            next += 1;
        }
        found
    }

    /// What this reads itself.
    pub(crate) fn accesses(&'static self) -> &'static [Access] {
        match self {
            Self::Read(access) => std::slice::from_ref(access),
            Self::Summary(_, _, accesses) => accesses,
            _ => &[],
        }
    }

    /// The depth of a plate's index.
    pub(crate) fn plate(&self) -> Option<usize> {
        if let Self::Plate(depth) = self { Some(*depth) } else { None }
    }

    /// The variable of a read with no subscripts.
    pub(crate) fn scalar(&self) -> Option<VariableId> {
        match self {
            Self::Read(access) if access.subscripts.is_empty() => Some(access.variable),
            _ => None,
        }
    }

    /// The value of arithmetic on plate indices and scalars, or `None` for anything else.
    pub(crate) fn arithmetic(
        &self,
        plates: &[i32],
        scalar: &dyn Fn(VariableId) -> Option<f64>,
    ) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Plate(depth) => plates.get(*depth).copied().map(f64::from),
            Self::Apply(function, operands) => {
                let each = operands.iter().map(|operand| operand.arithmetic(plates, scalar));
                Some(function(&each.collect::<Option<Vec<f64>>>()?))
            }
            Self::If([condition, then, otherwise]) => {
                let holds = condition.arithmetic(plates, scalar)? != 0.0;
                if holds { then } else { otherwise }.arithmetic(plates, scalar)
            }
            _ => scalar(self.scalar()?),
        }
    }
}

impl Subscript {
    /// Its position, or the start and end of its range.
    pub(crate) fn ends(&'static self) -> impl Iterator<Item = &'static Known> {
        let ends = match self {
            Self::At(at) => [Some(at), None],
            Self::Range(start, end) => [Some(start), Some(end)],
            Self::All | Self::Chosen => [None, None],
        };
        ends.into_iter().flatten()
    }

    /// The depth of each plate whose index it depends on.
    pub(crate) fn plates(&'static self) -> impl Iterator<Item = usize> {
        self.ends().flat_map(Known::parts).filter_map(Known::plate)
    }

    pub(crate) fn is_slice(&self) -> bool {
        matches!(self, Self::Range(..) | Self::All)
    }
}

impl Access {
    /// The expressions in its subscripts.
    pub(crate) fn ends(&'static self) -> impl Iterator<Item = &'static Known> {
        self.subscripts.iter().flat_map(Subscript::ends)
    }
}

impl Statement {
    /// The left side, if it is a variable.
    pub(crate) fn access(&'static self) -> Option<&'static Access> {
        if let Target::Elements(access) = &self.target { Some(access) } else { None }
    }

    /// The known expressions that are its formulas' sites.
    pub(crate) fn known_sites(&'static self) -> impl Iterator<Item = &'static Known> {
        self.formulas().flat_map(|formula| formula.sites).filter_map(|site| match &site.source {
            Source::Known(known) => Some(known),
            Source::Variable(_) => None,
        })
    }

    /// Everything that a row reads, at any depth. Its plates' bounds are left out.
    pub(crate) fn reads(&'static self) -> Vec<&'static Access> {
        let sites = || self.formulas().flat_map(|formula| formula.sites);
        let mut reads: Vec<&Access> = sites().filter_map(|site| site.access()).collect();
        let mut knowns: Vec<&Known> = self.known_sites().chain(&self.guard).collect();
        knowns.extend(sites().filter_map(|site| site.guard.as_ref()));
        knowns.extend(reads.iter().copied().chain(self.access()).flat_map(Access::ends));
        if let Target::Observed(left) = &self.target {
            knowns.push(left);
        }
        reads.extend(knowns.into_iter().flat_map(Known::parts).flat_map(Known::accesses));
        reads
    }
}

impl Program {
    /// Each field of the data, with its declaration.
    pub(crate) fn fields(&self) -> impl Iterator<Item = (VariableId, &'static Field)> + use<> {
        self.variables.iter().enumerate().filter_map(|(id, variable)| match &variable.kind {
            Kind::Field(field) => Some((id, field)),
            _ => None,
        })
    }

    pub(crate) fn is_field(&self, variable: VariableId) -> bool {
        matches!(self.variables[variable].kind, Kind::Field(_))
    }

    pub(crate) fn is_hidden(&self, variable: VariableId) -> bool {
        matches!(self.variables[variable].kind, Kind::Hidden)
    }

    pub(crate) fn definitions(
        &self,
        variable: VariableId,
    ) -> impl Iterator<Item = &'static Statement> {
        self.statements.iter().filter(move |statement| statement.variable() == Some(variable))
    }
}
