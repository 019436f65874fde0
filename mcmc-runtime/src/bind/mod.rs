//! Binds a program to its data, and refuses data that do not fit it.
//!
//! The stages are: load the fields; lay out each statement's rows and the variables that they
//! define; trace what each row reads; order the rows; settle what the data alone decide; check
//! the observations; and give each row its duty.

mod again;
mod duties;
mod fields;
mod frozen;
mod known;
mod order;
mod roles;
mod rows;
mod trace;
mod validate;

pub(crate) use again::{Rebound, bind_again};
pub(crate) use duties::is_anchor;
pub(crate) use fields::elements;
pub(crate) use roles::{Roles, is_likelihood, raise_likelihood};

use frozen::Purpose;
use rustc_hash::FxHashMap;

use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Evaluator, Graph, NONE, Position, Role, RowId};
use crate::model::Fields;
use crate::predict::Scope;
use crate::program::Program;

/// How the elements' roles differ from what the data say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// Folds identical observations into one weighted row.
    pub fold: bool,
    /// Treats every observation as missing, which leaves the prior.
    pub forget_observations: bool,
    /// Counts rows with no observed descendant as factors, where they would be simulated forward.
    pub keep_every_factor: bool,
    /// The names of a size's members.
    pub labels: Vec<(String, Vec<String>)>,
    /// What is held fixed, left out or tempered.
    pub roles: Roles,
}

/// Binds a program to its data.
pub(crate) fn bind(program: &'static Program, data: &Fields, options: &Options) -> Result<Graph> {
    let mut binder = Binder::new(program);
    binder.load_fields(data)?;
    binder.lay_out_all()?;
    binder.trace_all()?;
    let mut graph = binder.graph;
    attach_labels(&mut graph, &options.labels)?;
    if options.forget_observations {
        duties::forget_observations(&mut graph);
    }
    options.roles.apply(&mut graph)?;
    graph.note_what_varies();
    validate::reads(&graph)?;
    validate::operations(&graph)?;
    order::sort(&mut graph)?;
    duties::settle_constants(&mut graph);
    validate::arrays(&mut graph)?;
    duties::assign(&mut graph, options);
    validate::factors(&graph)?;
    Ok(graph)
}

/// A graph under construction.
///
/// A plate bound may need another variable's length, and a subscript may need a node that the data
/// settle, so each is worked out when it is first asked for.
struct Binder {
    graph: Graph,
    /// By variable.
    stages: Vec<Stage>,
    index_ranges: Vec<Option<(f64, f64)>>,
    /// By statement.
    enumerated: Vec<bool>,
    /// By row.
    traced: Vec<bool>,
    /// Whether a node's value is being worked out, so that its needs go on a stack.
    settling: bool,
    /// Where each distinct known number lies, by its bits.
    constants: FxHashMap<u64, Position>,
    /// Where each distinct vector of data first lies.
    vectors: trace::Vectors,
    /// Summaries, by their place in the program and the slots that they read.
    summaries: FxHashMap<(usize, Vec<u32>), f64>,
    /// Operands of the known expressions under evaluation.
    operands: Vec<f64>,
    evaluator: Evaluator,
    /// In a prediction, the fit and what is new.
    scope: Option<Scope>,
    purpose: Purpose,
    /// Whether a row may reduce over a new dimension, because nothing is drawn from it.
    may_reduce: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Waiting,
    LayingOut,
    LaidOut,
}

/// Why a known expression has no value yet.
enum Halt {
    /// These deterministic rows must be computed first.
    Needs(Vec<RowId>),
    /// A mistake in the row at hand, which the caller locates.
    Fault(String),
    /// A mistake elsewhere.
    Error(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl Halt {
    fn locate(self, at: impl FnOnce(&str) -> Error) -> Error {
        match self {
            Self::Needs(_) => at("this depends on itself"),
            Self::Fault(message) => at(&message),
            Self::Error(error) => error,
        }
    }
}

/// Positions and rows are 32-bit, and a model this large is a mistake in its sizes.
pub(crate) const MOST_ELEMENTS: usize = 500_000_000;

impl Binder {
    fn new(program: &'static Program) -> Self {
        Self {
            graph: Graph::new(program),
            stages: vec![Stage::Waiting; program.variables.len()],
            index_ranges: vec![None; program.variables.len()],
            enumerated: vec![false; program.statements.len()],
            traced: Vec::new(),
            settling: false,
            constants: FxHashMap::default(),
            vectors: trace::Vectors::default(),
            summaries: FxHashMap::default(),
            operands: Vec::new(),
            evaluator: Evaluator::default(),
            scope: None,
            purpose: Purpose::Shape,
            may_reduce: false,
        }
    }

    fn lay_out_all(&mut self) -> Result<()> {
        let program = self.graph.program;
        (0..program.variables.len()).try_for_each(|variable| self.lay_out(variable))?;
        (0..program.statements.len()).try_for_each(|statement| self.enumerate(statement))
    }

    /// Appends an element, and returns its position.
    fn push(&mut self, value: f64, role: Role) -> Position {
        self.graph.values.push(value);
        self.graph.roles.push(role);
        self.graph.definers.push(NONE);
        (self.graph.values.len() - 1) as Position
    }
}

fn attach_labels(graph: &mut Graph, labels: &[(String, Vec<String>)]) -> Result<()> {
    for (name, members) in labels {
        let size = graph.find_variable(name)?;
        let layout = &graph.layouts[size];
        if !layout.shape.is_empty() || graph.values[layout.start] != members.len() as f64 {
            let count = members.len();
            let message =
                format!("{count} labels were given for `{name}`, which is not a size of {count}");
            return Err(Error::new(ErrorKind::Setting, message));
        }
        graph.labels.insert(size, members.clone());
    }
    Ok(())
}
