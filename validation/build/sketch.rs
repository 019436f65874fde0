//! A model under construction.

use std::collections::BTreeSet;

use crate::statement::{ONCE, Plate, Statement};

/// The fields of `tests/random/inputs.rs` that a model may read: name, type and number of axes.
const INPUTS: [(&str, &str, usize); 13] = [
    ("N", "usize", 0),
    ("G", "usize", 0),
    ("H", "usize", 0),
    ("x", "[f64; N]", 1),
    ("w", "[f64; N]", 1),
    ("exposure", "[f64; N]", 1),
    ("background", "[f64; N]", 1),
    ("trials", "[u64; N]", 1),
    ("home", "[0..G; N]", 1),
    ("away", "[0..G; N]", 1),
    ("kind", "[0..H; N]", 1),
    ("design", "[[f64; H]; N]", 2),
    ("spread", "[[f64; 2]; 2]", 2),
];

pub struct Sketch {
    random: fastrand::Rng,
    statements: Vec<Statement>,
    /// Each observed column: its name, its element's type, and the Rust code that fills it.
    observed: Vec<(String, String, String)>,
    /// Real scalars, which a later term may use again.
    pub coefficients: Vec<String>,
    names: usize,
}

impl Sketch {
    pub fn new(seed: u64) -> Self {
        let random = fastrand::Rng::with_seed(seed);
        let (statements, observed, coefficients) = Default::default();
        Self { random, statements, observed, coefficients, names: 0 }
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.random.f64() < probability
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.random.u32(..count as u32) as usize
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|i| items.swap(i, self.below(i + 1)));
    }

    /// A literal between two bounds.
    pub fn number(&mut self, lower: f64, upper: f64) -> String {
        format!("{:.2}", lower + (upper - lower) * self.random.f64())
    }

    pub fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub fn draw(&mut self, plate: Plate, target: String, law: String) {
        self.statements.push(Statement::Draw { plate, target, law });
    }

    /// Adds an unknown with one element for each pass through a plate, and returns its name.
    pub fn unknown(&mut self, stem: &str, plate: Plate, law: String) -> String {
        let name = self.name(stem);
        let target = plate.map_or(name.clone(), |(index, ..)| format!("{name}[{index}]"));
        self.draw(plate, target, law);
        name
    }

    pub fn scalar(&mut self, stem: &str, law: String) -> String {
        self.unknown(stem, ONCE, law)
    }

    /// Adds a deterministic node, and returns its element.
    pub fn node(&mut self, plate: Plate, link: Option<&'static str>, value: String) -> String {
        let name = self.name("node");
        let element = plate.map_or(name.clone(), |(index, ..)| format!("{name}[{index}]"));
        self.statements.push(Statement::Node { plate, link, name, value });
        element
    }

    /// Adds a column of data, and returns its name. Simulation replaces its placeholder values.
    pub fn observe(&mut self, law: String, holes: bool) -> String {
        let counts = ["Bernoulli", "Binomial", "Categorical", "Geometric", "Negative", "Poisson"];
        let is_count = counts.iter().any(|family| law.starts_with(family));
        let (element, placeholder) = if is_count { ("u64", "0") } else { ("f64", "1.0") };
        let name = self.unknown("y", crate::statement::ROWS, law);
        self.observed.push(match holes {
            true => (name.clone(), format!("Option<{element}>"), format!("holed({placeholder})")),
            false => (name.clone(), element.to_owned(), format!("filled({placeholder})")),
        });
        name
    }

    /// A module with the model, its plain log density, and `specimen()`.
    pub fn module(mut self, seed: u64) -> String {
        let mut lines: Vec<_> = self.statements.iter().map(Statement::model).collect();
        self.shuffle(&mut lines);
        let body = lines.join("\n        ");
        let words: BTreeSet<_> = body.split(|c: char| !c.is_alphanumeric()).collect();
        let inputs = INPUTS.iter().filter(|input| input.2 == 0 || words.contains(input.0));

        let (mut fields, mut values, mut variables) = (String::new(), String::new(), Vec::new());
        for &(name, declared, axes) in inputs {
            fields += &format!("#[allow(unused)] {name}: {declared}, ");
            values += &format!("{name}: inputs.{name}.clone(), ");
            variables.push((name, axes));
        }
        for (name, element, filling) in &self.observed {
            fields += &format!("{name}: [{element}; N], ");
            values += &format!("{name}: inputs.{filling}, ");
        }
        variables.extend(self.statements.iter().filter_map(Statement::drawn));
        let reads = variables.iter().map(|(name, axes)| {
            format!("let {name} = {}(values, {name:?});", ["scalar", "vector", "matrix"][*axes])
        });
        let plain: Vec<_> = reads.chain(self.statements.iter().map(Statement::plain)).collect();
        let plain = plain.join("\n        ");
        format!(
            "mod model_{seed} {{
    use crate::plain::*;

    mcmc::model! {{
        pub struct Random{seed} {{ {fields}}}
        {body}
    }}

    #[allow(non_snake_case, unused_variables, unused_parens, clippy::all)]
    fn log_density(values: &mcmc_validation::Values) -> f64 {{
        let mut total = 0.0;
        {plain}
        total
    }}

    #[allow(clippy::clone_on_copy)]
    pub fn specimen() -> crate::Specimen {{
        let inputs = crate::Inputs::new({seed});
        crate::Specimen::new(Random{seed} {{ {values}}}, log_density)
    }}
}}
"
        )
    }
}
