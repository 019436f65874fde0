//! Generated code neither minds nor disturbs what surrounds it.

#![deny(warnings, missing_docs, clippy::pedantic)]

use super::{assert_close, normal};

/// Nothing is imported here, and the prelude's names mean other things.
#[allow(dead_code)]
mod crowded {
    pub struct Vec;
    pub struct Option;
    pub struct Some;
    pub struct None;
    pub struct Model;
    pub struct Program;

    mcmc::model! {
        /// Names that generated code might have used for itself.
        #[derive(Debug, PartialEq)]
        pub struct Names {
            /// A keyword.
            pub(crate) r#yield: [Option<f64>; N],
            fields: f64,
            N: usize,
        }

        /// The name of a function.
        gamma ~ Normal(fields, sd = 1);
        rng ~ Normal(gamma(3) * gamma, sd = 1);
        state ~ Normal(rng, sd = 1);
        row = sink * v0;
        let sink = state + 1;
        let v0 = 2;
        for state in 0..N { r#yield[state] ~ Normal(row + state, sd = 1); }
    }

    mcmc::model! {
        /// A second model in the module.
        pub struct Second;

        r#type ~ Normal(0, sd = 1);
    }
}

#[test]
fn any_name_will_do() {
    use mcmc::Model;
    let data = crowded::Names { r#yield: vec![Some(1.0), None], fields: 0.5, N: 2 };
    assert_eq!(data.clone(), data);
    let unknowns =
        crowded::NamesUnknowns { r#yield: vec![1.0, 4.0], gamma: 1.0, rng: 3.0, state: 0.25 };
    let priors = normal(1.0, 0.5, 1.0) + normal(3.0, 2.0, 1.0) + normal(0.25, 3.0, 1.0);
    let expected = priors + normal(1.0, 2.5, 1.0) + normal(4.0, 3.5, 1.0);
    assert_close(data.log_density(&unknowns).unwrap(), expected);
    assert_eq!(super::glimpse(&crowded::Second {}).draws().r#type.name(), "type");
}

#[test]
fn a_model_in_a_function_can_use_that_functions_items() {
    use mcmc::prelude::*;
    const SHIFT: u8 = 2;
    fn values(x: f64) -> f64 {
        3.0 * x
    }
    model! {
        struct Local { y: [f64; N], wide: [bool; N], group: [0..G; N], near: [[0..G]; G] }

        use SHIFT;
        use values;
        effect ~ ProperCar(near, precision = 1, dependence = 0);
        pick ~ Bernoulli(0.5);
        for i in 0..N {
            let spread = if wide[i] && pick == 1 { max(2, sum(effect * effect)) } else { 1 };
            y[i] ~ Normal(values(effect[group[i]]) + SHIFT - effect[pick] * -1, sd = spread);
        }
    }
    let data =
        Local { y: vec![1.0], wide: vec![true], group: vec![0], near: vec![vec![1], vec![0]] };
    let found = data.log_density(&LocalUnknowns { effect: vec![0.5, 0.25], pick: 1 }).unwrap();
    let priors = normal(0.5, 0.0, 1.0) + normal(0.25, 0.0, 1.0) + 0.5f64.ln();
    assert_close(found, priors + normal(1.0, 3.75, 2.0));
}
