//! What R's and BUGS's calls mean, and which of the two orders an array is in.

use std::sync::Arc;

use crate::data::array::{Cells, File, Place};
use crate::data::{Array, Order};

/// The most elements that `a:b`, `rep` and the like may add to one file.
const EXPANSION_LIMIT: usize = 10_000_000;

type Outcome<T> = Result<T, String>;

pub(super) enum Value {
    Vector(Vector),
    List(Vec<Argument>),
}

pub(super) struct Argument {
    pub name: Option<String>,
    pub place: Place,
    pub value: Value,
}

#[derive(Default)]
pub(super) struct Vector {
    pub cells: Cells,
    /// Whether it was written without `c(...)`, so that one element is a scalar.
    pub bare: bool,
    pub dimensions: Option<(Vec<usize>, Layout)>,
    pub levels: Option<Vec<String>>,
}

impl Vector {
    pub fn of(cells: Cells) -> Self {
        Self { cells, ..Self::default() }
    }
}

/// What an array's own spelling says about its order.
#[derive(Clone, Copy)]
pub(super) enum Layout {
    /// `matrix(...)` and `array(...)` are R's and say so.
    Stated(Order),
    /// `structure(...)`, with or without the `.Data =` that BUGS requires, in a list or alone.
    Structure { data_named: bool, in_list: bool },
}

/// Whether a list is the rows of one array, such as each region's neighbours.
pub(super) fn is_rows(members: &[Argument]) -> bool {
    members.iter().all(|member| member.name.is_none() && matches!(member.value, Value::Vector(_)))
}

/// Whether an argument of `structure(...)` bears on the values, their names or their shape.
pub(super) fn is_needed(attribute: &str) -> bool {
    [".Data", ".Names", "names", ".Label", "levels", ".Dim", "dim"].contains(&attribute)
}

/// The signs, within one statement, of whether R or BUGS is meant to read it.
pub(super) struct Dialect {
    stated: Option<Order>,
    r_extension: bool,
    /// Syntax that BUGS cannot read: `3L`, `1:3` or `dim =`.
    r_syntax: bool,
    assigned: bool,
    in_list: bool,
    spent: usize,
}

impl Dialect {
    pub fn new(stated: Option<Order>, r_extension: bool) -> Self {
        Self { stated, r_extension, r_syntax: false, assigned: false, in_list: false, spent: 0 }
    }

    pub fn begin(&mut self, assigned: bool) {
        (self.r_syntax, self.assigned, self.in_list) = (false, assigned, false);
    }

    pub fn saw_r(&mut self) {
        self.r_syntax = true;
    }

    /// Notes that an argument of `function` begins, and returns what `leave` restores.
    pub fn enter(&mut self, function: &str) -> bool {
        let outer = self.in_list;
        self.in_list |= function == "list";
        outer
    }

    pub fn leave(&mut self, outer: bool) {
        self.in_list = outer;
    }

    pub fn spend(&mut self, elements: usize) -> Outcome<()> {
        self.spent = self.spent.saturating_add(elements);
        if self.spent > EXPANSION_LIMIT {
            return Err(format!("passes the limit of {EXPANSION_LIMIT} generated elements"));
        }
        Ok(())
    }

    fn order(&self, layout: Layout) -> Option<Order> {
        let (data_named, in_list) = match layout {
            Layout::Stated(order) => return Some(order),
            Layout::Structure { data_named, in_list } => (data_named, in_list),
        };
        let r_context = self.r_syntax || self.assigned || self.r_extension;
        self.stated.or(match (in_list, data_named) {
            (false, _) => Some(Order::ByColumn),
            (true, true) => (!r_context).then_some(Order::ByRow),
            (true, false) => (self.r_syntax || self.assigned).then_some(Order::ByColumn),
        })
    }

    pub fn array(
        &self,
        value: Value,
        name: &str,
        file: &Arc<File>,
        place: Place,
    ) -> crate::Result<Array> {
        let Vector { cells, bare, dimensions, levels } = match value {
            Value::Vector(vector) => vector,
            Value::List(rows) => {
                return Ok(from_rows(&rows, Array::new(name, file, place, Cells::default())));
            }
        };
        let mut array = Array::new(name, file, place, cells);
        (array.labelled, array.levels) = (levels.is_some(), levels);
        let Some((shape, layout)) = dimensions else {
            array.shape.retain(|&length| !(bare && length == 1));
            return Ok(array);
        };
        array.shape = shape;
        match self.order(layout) {
            _ if array.shape.iter().filter(|&&length| length > 1).count() < 2 => {}
            Some(Order::ByRow) => {}
            Some(Order::ByColumn) => array.cells = by_row(&array.cells, &array.shape),
            None => {
                return Err(array.fault(
                    "could be filled by row, as BUGS does, or by column, as R does: the file has \
                     signs of both or of neither. State which (`Source::order`, or `--order rows` \
                     or `--order columns` for mcmc-bugs)",
                ));
            }
        }
        Ok(array)
    }

    pub fn call(&mut self, function: &str, arguments: Vec<Argument>) -> Outcome<Value> {
        let mut arguments = Arguments(arguments);
        let vector = match function {
            "list" | "data.frame" => return Ok(Value::List(arguments.0)),
            "structure" => return self.structure(arguments),
            "as.integer" | "as.numeric" | "as.double" => arguments.required("x")?,
            "integer" | "numeric" | "double" | "logical" | "character" => {
                let mut zero = Cells::default();
                zero.push("0", Place::default());
                self.repeat(&zero, arguments.count("length")?.unwrap_or(0))?
            }
            "rep" => {
                let cells = arguments.required("x")?.cells;
                self.repeat(&cells, arguments.count("times")?.ok_or("needs `times`")?)?
            }
            "matrix" => matrix(&mut arguments)?,
            "array" => {
                let data = arguments.required("data")?;
                shaped(data, counts(&arguments.required("dim")?)?, Layout::Stated(Order::ByColumn))?
            }
            _ => return Err("is not read in a data file. Write the values with R's `dump`".into()),
        };
        self.saw_r();
        match arguments.0.first() {
            None => Ok(Value::Vector(vector)),
            Some(_) => Err("has an argument that is not read. Write the values out".into()),
        }
    }

    fn structure(&mut self, mut arguments: Arguments) -> Outcome<Value> {
        let data_named = arguments.has(".Data");
        self.r_syntax |= arguments.has("dim") || arguments.has(".Dimnames");
        let mut vector = match arguments.take(".Data").ok_or("has no `.Data`")? {
            Value::Vector(vector) => vector,
            Value::List(mut members) => {
                if let Some(names) = arguments.attribute([".Names", "names"])? {
                    let named = members.iter_mut().zip(names.cells.iter());
                    named.for_each(|(member, name)| member.name = Some(name.to_owned()));
                }
                return Ok(Value::List(members));
            }
        };
        if let Some(levels) = arguments.attribute([".Label", "levels"])? {
            vector = self.factor(&vector.cells, &levels.cells)?;
        }
        if let Some(dimensions) = arguments.attribute([".Dim", "dim"])? {
            let layout = Layout::Structure { data_named, in_list: self.in_list };
            vector = shaped(vector, counts(&dimensions)?, layout)?;
        } else if data_named && !arguments.0.is_empty() {
            return Err("needs `.Dim = c(...)`".into());
        }
        Ok(Value::Vector(vector))
    }

    fn repeat(&mut self, cells: &Cells, times: usize) -> Outcome<Vector> {
        self.spend((cells.len() + cells.bytes() / 16).max(1).saturating_mul(times))?;
        let mut repeated = Cells::default();
        (0..times).for_each(|_| repeated.append(cells));
        Ok(Vector::of(repeated))
    }

    fn factor(&mut self, codes: &Cells, levels: &Cells) -> Outcome<Vector> {
        let mut cells = Cells::default();
        for (k, code) in codes.iter().enumerate() {
            let label = match code.parse::<usize>() {
                Ok(level) if (1..=levels.len()).contains(&level) => levels.text(level - 1),
                _ if code == "NA" => code,
                _ => return Err(format!("has the code {code}, but {} levels", levels.len())),
            };
            self.spend(label.len() / 64)?;
            cells.push(label, codes.place(k));
        }
        Ok(Vector { levels: Some(levels.iter().map(str::to_owned).collect()), ..Vector::of(cells) })
    }
}

/// A call's arguments, matched by name and then by position.
struct Arguments(Vec<Argument>);

impl Arguments {
    fn find(&self, name: Option<&str>) -> Option<usize> {
        self.0.iter().position(|argument| argument.name.as_deref() == name)
    }

    fn has(&self, name: &str) -> bool {
        self.find(Some(name)).is_some()
    }

    fn take(&mut self, name: &str) -> Option<Value> {
        self.find(Some(name)).or(self.find(None)).map(|k| self.0.remove(k).value)
    }

    fn vector(&mut self, name: &str) -> Outcome<Option<Vector>> {
        match self.take(name) {
            Some(Value::List(_)) => Err(format!("needs a vector for `{name}`, not a list")),
            Some(Value::Vector(vector)) => Ok(Some(vector)),
            None => Ok(None),
        }
    }

    fn required(&mut self, name: &str) -> Outcome<Vector> {
        self.vector(name)?.ok_or_else(|| format!("needs `{name}`"))
    }

    fn attribute(&mut self, names: [&str; 2]) -> Outcome<Option<Vector>> {
        names.into_iter().find(|name| self.has(name)).map_or(Ok(None), |name| self.vector(name))
    }

    fn count(&mut self, name: &str) -> Outcome<Option<usize>> {
        match self.vector(name)?.as_ref().map(counts).transpose()?.as_deref() {
            None => Ok(None),
            Some(&[count]) => Ok(Some(count)),
            Some(_) => Err(format!("needs one number for `{name}`")),
        }
    }
}

fn counts(vector: &Vector) -> Outcome<Vec<usize>> {
    let count = |text: &str| match text.parse::<f64>() {
        Ok(value) if value.fract() == 0.0 && (0.0..=1e9).contains(&value) => Ok(value as usize),
        _ => Err(format!("has {} where a length belongs", crate::data::quoted(text))),
    };
    vector.cells.iter().map(count).collect()
}

fn matrix(arguments: &mut Arguments) -> Outcome<Vector> {
    let data = arguments.required("data")?;
    let other = |given: usize| data.cells.len() / given.max(1);
    let shape = match (arguments.count("nrow")?, arguments.count("ncol")?) {
        (Some(rows), Some(columns)) => vec![rows, columns],
        (Some(rows), None) => vec![rows, other(rows)],
        (None, columns) => vec![other(columns.unwrap_or(1)), columns.unwrap_or(1)],
    };
    let order = match arguments.vector("byrow")?.as_ref().and_then(|flag| flag.cells.iter().next())
    {
        Some("TRUE" | "1") => Order::ByRow,
        Some("FALSE" | "0") | None => Order::ByColumn,
        Some(_) => return Err("needs TRUE or FALSE for `byrow`".into()),
    };
    shaped(data, shape, Layout::Stated(order))
}

fn shaped(vector: Vector, shape: Vec<usize>, layout: Layout) -> Outcome<Vector> {
    let product = |total: usize, length: &usize| total.saturating_mul(*length);
    let rows = shape.iter().filter(|&&length| length > 0).fold(1, product);
    if shape.len() > super::DEPTH_LIMIT || (vector.cells.len() == 0 && rows > EXPANSION_LIMIT) {
        return Err("has dimensions that pass the limits".into());
    }
    if shape.iter().fold(1, product) != vector.cells.len() {
        let lengths: Vec<String> = shape.iter().map(usize::to_string).collect();
        let values = vector.cells.len();
        return Err(format!(
            "has {values} values, but its dimensions are {}",
            lengths.join(" by ")
        ));
    }
    Ok(Vector { dimensions: Some((shape, layout)), ..vector })
}

/// Reorders elements that are listed with the first index changing fastest.
fn by_row(cells: &Cells, shape: &[usize]) -> Cells {
    let mut reordered = Cells::default();
    for k in 0..cells.len() {
        let (_, from) = shape
            .iter()
            .rev()
            .fold((k, 0), |(rest, from), length| (rest / length, from * length + rest % length));
        reordered.copy(cells, from);
    }
    reordered
}

fn from_rows(rows: &[Argument], mut array: Array) -> Array {
    let mut lengths = Vec::new();
    for row in rows {
        if let Value::Vector(vector) = &row.value {
            array.cells.append(&vector.cells);
            lengths.push(vector.cells.len());
        }
    }
    let longest = lengths.iter().copied().max().unwrap_or(0);
    array.shape = vec![lengths.len(), longest];
    array.ragged = lengths.iter().any(|&length| length != longest).then_some(lengths);
    array
}
