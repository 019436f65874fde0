//! One statement, printed in `model!` and in plain Rust.
//!
//! Expressions keep to the syntax that the two share. In plain Rust every number is an `f64`.

/// `for index in start..end`.
pub type Plate = Option<(&'static str, &'static str, &'static str)>;

pub const ONCE: Plate = None;
pub const ROWS: Plate = Some(("i", "0", "N"));
pub const LATER_ROWS: Plate = Some(("i", "1", "N"));
pub const GROUPS: Plate = Some(("k", "0", "G"));
pub const KINDS: Plate = Some(("k", "0", "H"));
pub const PAIR: Plate = Some(("k", "0", "2"));

pub enum Statement {
    /// `target ~ law`, where the law may end in `.truncated(lower..upper)`.
    Draw { plate: Plate, target: String, law: String },
    /// `link(name[index]) = value`, over a plate that starts at zero.
    Node { plate: Plate, link: Option<&'static str>, name: String, value: String },
}

impl Statement {
    pub fn model(&self) -> String {
        let (plate, body) = match self {
            Self::Draw { plate, target, law } => (plate, format!("{target} ~ {law};")),
            Self::Node { plate, link, name, value } => {
                let target = plate.map_or(name.clone(), |(index, ..)| format!("{name}[{index}]"));
                let target = link.map_or(target.clone(), |link| format!("{link}({target})"));
                (plate, format!("{target} = {value};"))
            }
        };
        match plate {
            Some((index, start, end)) => format!("for {index} in {start}..{end} {{ {body} }}"),
            None => body,
        }
    }

    pub fn plain(&self) -> String {
        let code = match self {
            Self::Draw { plate, target, law } => {
                let term = format!("{}.at({target})", plain_law(law));
                match plate {
                    Some((i, start, end)) => {
                        format!("total += over({start}, {end}, |{i}| {term});")
                    }
                    None => format!("total += {term};"),
                }
            }
            Self::Node { plate, link, name, value } => {
                let value =
                    link.map_or(value.clone(), |link| format!("{}({value})", inverse(link)));
                match plate {
                    Some((index, _, end)) => {
                        format!("let {name} = array({end}, |{index}| {value});")
                    }
                    None => format!("let {name} = {value};"),
                }
            }
        };
        with_real_literals(&code)
    }

    /// The variable that a `~` defines, and its number of axes.
    pub fn drawn(&self) -> Option<(&str, usize)> {
        let Self::Draw { target, law, .. } = self else { return None };
        let own_axes = match law.split('(').next()? {
            "Wishart" => 2,
            "Dirichlet" | "MultivariateNormal" => 1,
            _ => 0,
        };
        Some((target.split('[').next()?, target.matches('[').count() + own_axes))
    }
}

pub fn inverse(link: &str) -> &'static str {
    match link {
        "log" => "exp",
        "logit" => "ilogit",
        "probit" => "phi",
        "cloglog" => "icloglog",
        _ => unreachable!("`{link}` is not a link"),
    }
}

/// `Normal(m, sd = s).truncated(a..)` becomes `normal_sd(m, s).truncated(a, f64::INFINITY)`.
fn plain_law(law: &str) -> String {
    if let Some((law, range)) = law.split_once(".truncated(") {
        let (lower, upper) = range[..range.len() - 1].split_once("..").expect("a range");
        let upper = if upper.is_empty() { "f64::INFINITY" } else { upper };
        return format!("{}.truncated({lower}, {upper})", plain_law(law));
    }
    let (name, arguments) = law.split_once('(').expect("a law has arguments");
    let (mut name, mut unlabelled) = (name.to_lowercase(), String::new());
    let mut rest = arguments;
    while let Some((before, after)) = rest.split_once(" = ") {
        let label = before.rfind(' ').map_or(0, |space| space + 1);
        name = format!("{name}_{}", &before[label..]);
        unlabelled += &before[..label];
        rest = after;
    }
    format!("{name}({unlabelled}{rest}")
}

fn with_real_literals(code: &str) -> String {
    let in_token = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
    let pieces = code.split_inclusive(|c| !in_token(c)).map(|piece| {
        let (token, rest) = piece.split_at(piece.trim_end_matches(|c| !in_token(c)).len());
        if token.parse::<u32>().is_ok() { format!("{token}.0{rest}") } else { piece.to_owned() }
    });
    pieces.collect()
}
