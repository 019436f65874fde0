//! Numbers and arrays, and BUGS's functions on them. NaN is a value that is not known, so an
//! expression of unknowns still has a shape.

use crate::vocabulary::functions;

/// The most elements in one array.
pub(super) const ELEMENT_LIMIT: usize = 50_000_000;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Number(f64),
    /// A shape, and the elements by row.
    Array(Vec<usize>, Vec<f64>),
}

type Outcome = Result<Value, String>;

impl Value {
    pub fn new(shape: Vec<usize>, elements: Vec<f64>) -> Self {
        if shape.is_empty() { Self::Number(elements[0]) } else { Self::Array(shape, elements) }
    }

    fn vector(elements: impl IntoIterator<Item = f64>) -> Self {
        let elements: Vec<f64> = elements.into_iter().collect();
        Self::Array(vec![elements.len()], elements)
    }

    fn unknown(shape: &[usize]) -> Self {
        Self::new(shape.to_vec(), vec![f64::NAN; shape.iter().product()])
    }

    pub fn shape(&self) -> &[usize] {
        if let Self::Array(shape, _) = self { shape } else { &[] }
    }

    pub fn elements(&self) -> &[f64] {
        match self {
            Self::Number(value) => std::slice::from_ref(value),
            Self::Array(_, elements) => elements,
        }
    }

    /// The value, if it is one number that is known.
    pub fn single(&self) -> Option<f64> {
        if let [value] = *self.elements() {
            Some(value).filter(|value| !value.is_nan())
        } else {
            None
        }
    }

    pub fn is_known(&self) -> bool {
        !self.elements().iter().any(|value| value.is_nan())
    }
}

pub(super) fn describe(shape: &[usize]) -> String {
    match shape {
        [] | [1] => "one number".to_owned(),
        [length] => format!("a vector of {length}"),
        _ => format!(
            "a {} array",
            shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" by ")
        ),
    }
}

/// Whether two shapes differ only by axes of length one, which BUGS drops.
pub(super) fn conform(a: &[usize], b: &[usize]) -> bool {
    a.iter().filter(|&&length| length != 1).eq(b.iter().filter(|&&length| length != 1))
}

/// The whole number that a value is, allowing for rounding as JAGS does.
pub(super) fn whole(value: f64) -> Option<i64> {
    ((value - value.round()).abs() < 1e-8 && value.abs() < 2e9).then_some(value.round() as i64)
}

/// Applies a function whose number of arguments has been checked. `None` is a shape not yet known.
pub(super) fn apply(name: &str, arguments: &[Value]) -> Option<Outcome> {
    if let Some(function) = functions::find_scalar(name) {
        return Some(elementwise(name, function.value, arguments));
    }
    let first = &arguments[0];
    let known = arguments.iter().all(Value::is_known);
    let value = match (name, arguments) {
        ("length", _) => return Some(Ok(Value::Number(first.elements().len() as f64))),
        ("dim", _) => return Some(Ok(Value::vector(first.shape().iter().map(|&n| n as f64)))),
        ("c", _) => return Some(Ok(Value::vector(by_column(arguments)))),
        (":" | "rep", [_, last]) if !last.is_known() || (name == ":" && !known) => return None,
        (":", [first, last]) => return Some(sequence(first, last)),
        ("rep", [values, times]) => return Some(repeat(values.elements(), times.elements())),
        ("t", _) => return Some(Ok(transpose(first))),
        ("%*%", [left, right]) => product(left, right),
        ("inverse" | "mexp", _) => Ok(Value::unknown(first.shape())),
        ("sort" | "order" | "rank", [vector]) => Ok(ordering(name, vector.elements())),
        ("inprod", [a, b]) if a.elements().len() != b.elements().len() => Err(mismatch(name, a, b)),
        _ => Ok(Value::Number(if known { summary(name, arguments) } else { f64::NAN })),
    };
    Some(value.map(|value| if known { value } else { Value::unknown(value.shape()) }))
}

fn mismatch(name: &str, a: &Value, b: &Value) -> String {
    format!("`{name}` cannot combine {} with {}", describe(a.shape()), describe(b.shape()))
}

fn elementwise(name: &str, function: fn(&[f64]) -> f64, arguments: &[Value]) -> Outcome {
    let size = |value: &&Value| (value.elements().len() != 1, value.shape().len());
    let widest = arguments.iter().max_by_key(size).unwrap_or(&arguments[0]);
    let fits =
        |value: &&Value| value.elements().len() == 1 || conform(value.shape(), widest.shape());
    if let Some(odd) = arguments.iter().find(|value| !fits(value)) {
        return Err(mismatch(name, odd, widest));
    }
    let at = |k: usize| {
        let mut inputs = [0.0; 3];
        for (input, value) in inputs.iter_mut().zip(arguments) {
            *input = value.elements()[k % value.elements().len()];
        }
        let needed = if name == "ifelse" { &inputs[..1] } else { &inputs[..] };
        if needed.iter().any(|input| input.is_nan()) {
            f64::NAN
        } else {
            function(&inputs[..arguments.len()])
        }
    };
    Ok(match widest {
        Value::Number(_) => Value::Number(at(0)),
        Value::Array(shape, elements) => {
            Value::Array(shape.clone(), (0..elements.len()).map(at).collect())
        }
    })
}

/// The functions that give one number. Those not worked out here stay unknown.
fn summary(name: &str, arguments: &[Value]) -> f64 {
    let all = || arguments.iter().flat_map(Value::elements).copied();
    let first = arguments[0].elements();
    let second = arguments.get(1).map_or(&[][..], Value::elements);
    let mean = || all().sum::<f64>() / first.len() as f64;
    let pick = |from: &[f64]| {
        let position = second.first().and_then(|&k| usize::try_from(whole(k)? - 1).ok());
        position.and_then(|k| from.get(k)).copied().unwrap_or(f64::NAN)
    };
    match name {
        "sum" => all().sum(),
        "prod" => all().product(),
        "max" => all().fold(f64::NEG_INFINITY, f64::max),
        "min" => all().fold(f64::INFINITY, f64::min),
        "mean" => mean(),
        "sd" => {
            let mean = mean();
            (all().map(|x| (x - mean).powi(2)).sum::<f64>() / (first.len() as f64 - 1.0)).sqrt()
        }
        "inprod" => first.iter().zip(second).map(|(a, b)| a * b).sum(),
        "dinterval" => second.iter().filter(|cut| first.first() > Some(cut)).count() as f64,
        "[" => pick(first),
        "ranked" => pick(ordering("sort", first).elements()),
        "rank" => {
            let own = pick(first);
            first.iter().filter(|&&x| x <= own).count() as f64
        }
        _ => f64::NAN,
    }
}

fn sequence(first: &Value, last: &Value) -> Outcome {
    match [first, last].map(|end| end.single().and_then(whole)) {
        [Some(first), Some(last)] if last - first < ELEMENT_LIMIT as i64 => {
            Ok(Value::vector((first..=last).map(|k| k as f64)))
        }
        [Some(_), Some(_)] => {
            Err(format!("this range passes the limit of {ELEMENT_LIMIT} elements"))
        }
        _ => Err("each end of a range must be one whole number".to_owned()),
    }
}

fn repeat(values: &[f64], times: &[f64]) -> Outcome {
    let counts = times.iter().map(|&count| usize::try_from(whole(count)?).ok());
    let counts: Vec<usize> = counts.collect::<Option<_>>().ok_or("`rep` needs whole counts")?;
    match counts[..] {
        [count] if count.saturating_mul(values.len()) <= ELEMENT_LIMIT => {
            Ok(Value::vector(values.repeat(count)))
        }
        _ if counts.len() == values.len() && counts.iter().sum::<usize>() <= ELEMENT_LIMIT => {
            Ok(Value::vector(
                values.iter().zip(counts).flat_map(|(&x, count)| std::iter::repeat_n(x, count)),
            ))
        }
        _ => Err(format!(
            "`rep` needs one count, or one for each element, for at most {ELEMENT_LIMIT} in all"
        )),
    }
}

fn by_column(arguments: &[Value]) -> Vec<f64> {
    arguments.iter().flat_map(|value| transpose(value).elements().to_vec()).collect()
}

/// A vector is a row or a column as a product needs, so transposing it changes nothing.
fn transpose(value: &Value) -> Value {
    let &[rows, columns] = value.shape() else { return value.clone() };
    let elements = (0..rows * columns).map(|k| value.elements()[k % rows * columns + k / rows]);
    Value::Array(vec![columns, rows], elements.collect())
}

fn product(left: &Value, right: &Value) -> Outcome {
    let (Some((&inner, rows)), Some((&other, columns))) =
        (left.shape().split_last(), right.shape().split_first())
    else {
        return elementwise("*", |x| x[0] * x[1], &[left.clone(), right.clone()]);
    };
    let (height, width) = (rows.iter().product::<usize>(), columns.iter().product::<usize>());
    if inner != other || rows.len() > 1 || columns.len() > 1 || height * width > ELEMENT_LIMIT {
        return Err(mismatch("%*%", left, right));
    }
    let shape = [rows, columns].concat();
    if !left.is_known() || !right.is_known() || height * width * inner > 10 * ELEMENT_LIMIT {
        return Ok(Value::unknown(&shape));
    }
    let (a, b) = (left.elements(), right.elements());
    let entry =
        |at: usize| (0..inner).map(|k| a[at / width * inner + k] * b[k * width + at % width]).sum();
    Ok(Value::new(shape, (0..height * width).map(entry).collect()))
}

fn ordering(name: &str, values: &[f64]) -> Value {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| (values[a] + 0.0).total_cmp(&(values[b] + 0.0)));
    let mut result = vec![0.0; values.len()];
    for (rank, &position) in order.iter().enumerate() {
        match name {
            "sort" => result[rank] = values[position],
            "order" => result[rank] = position as f64 + 1.0,
            _ => result[position] = rank as f64 + 1.0,
        }
    }
    Value::vector(result)
}
