//! Properties of the parsers, on generated input.

use mcmc_runtime::data::{Data, Source};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::harness::{full, translate};

fn config() -> ProptestConfig {
    let cases = if full() { 5000 } else { 500 };
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

type Matrix = Vec<Vec<Option<f64>>>;

fn matrices() -> impl Strategy<Value = Matrix> {
    let number = prop_oneof![(-50..50).prop_map(f64::from), -1e6..1e6, prop::num::f64::NORMAL];
    (2..5_usize).prop_flat_map(move |width| {
        prop::collection::vec(
            prop::collection::vec(prop::option::weighted(0.9, number.clone()), width),
            2..6,
        )
    })
}

fn spelled(
    values: impl IntoIterator<Item = Option<f64>>,
    missing: &str,
    separator: &str,
) -> String {
    let texts =
        values.into_iter().map(|value| value.map_or(missing.to_owned(), |x| format!("{x:?}")));
    texts.collect::<Vec<_>>().join(separator)
}

/// The matrix `x` in every format.
fn files(matrix: &Matrix) -> Vec<String> {
    let (rows, width) = (matrix.len(), matrix[0].len());
    let by_row = spelled(matrix.concat(), "NA", ", ");
    let by_column =
        spelled((0..width).flat_map(|j| matrix.iter().map(move |row| row[j])), "NA", ", ");
    let lines = |missing, separator| {
        matrix.iter().map(|row| spelled(row.clone(), missing, separator)).collect::<Vec<_>>()
    };
    let header = |name: fn(usize) -> String, separator| {
        (1..=width).map(name).collect::<Vec<_>>().join(separator)
    };
    vec![
        format!("{{\"x\": [[{}]]}}", lines("null", ",").join("], [")),
        format!("x <- structure(c({by_column}), dim = c({rows}L, {width}L))"),
        format!("list(x = structure(.Data = c({by_row}), .Dim = c({rows}, {width})))"),
        format!("{}\n{}\nEND\n", header(|j| format!("x[,{j}]"), " "), lines("NA", " ").join("\n")),
        format!("{}\n{}", header(|j| format!("x.{j}"), ","), lines("NA", ",").join("\n")),
        format!(
            "Title\r\n\r\n{}\r\n{}",
            header(|j| format!("X {j}"), ";"),
            lines("NA", ";").join("\r\n").replace('.', ",")
        ),
    ]
}

/// A BUGS expression with every bracket that it could need, and its value.
fn expressions() -> impl Strategy<Value = (String, f64)> {
    let leaf = (1..9_i32).prop_map(|k| (k.to_string(), f64::from(k)));
    leaf.prop_recursive(4, 24, 2, |inner| {
        (inner.clone(), inner, 0..6).prop_map(|((a, x), (b, y), operator)| match operator {
            0 => (format!("({a} + {b})"), x + y),
            1 => (format!("({a} - {b})"), x - y),
            2 => (format!("({a} * {b})"), x * y),
            3 => (format!("({a} / {b})"), x / y),
            4 => (format!("({a} < {b})"), f64::from(x < y)),
            _ => (format!("(-{a})"), -x),
        })
    })
}

/// The right side that `import` prints for `z <- expression`.
fn printed(expression: &str) -> String {
    let translation = translate(&format!("model {{ z <- {expression} }}"), "").unwrap();
    translation.source().split(['=', ';']).nth(2).unwrap().to_owned()
}

fn observed(expression: &str) -> Option<f64> {
    let translation =
        translate(&format!("model {{ z <- {expression}\n z ~ dnorm(0, 1) }}"), "").ok()?;
    serde_json::from_str::<serde_json::Value>(translation.data()).unwrap()["z"].as_f64()
}

/// Text with a few of its pieces dropped, doubled or replaced by others of its pieces.
fn mutated(text: String) -> impl Strategy<Value = String> {
    let edits = prop::collection::vec(
        (any::<prop::sample::Index>(), any::<prop::sample::Index>(), 0..3),
        1..4,
    );
    edits.prop_map(move |edits| {
        let mut pieces: Vec<&str> = text.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        for (at, from, edit) in edits {
            let (at, other) = (at.index(pieces.len()), *from.get(&pieces));
            match edit {
                0 => pieces[at] = "",
                1 => pieces[at] = other,
                _ => pieces.insert(at, other),
            }
        }
        pieces.concat()
    })
}

fn models() -> Vec<String> {
    let directory =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/models")).unwrap();
    let mut models: Vec<_> =
        directory.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap()).collect();
    models.sort();
    models
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn every_format_gives_back_the_matrix(matrix in matrices()) {
        for text in files(&matrix) {
            let data = Data::default().and(Source::bytes("file", text.as_str())).unwrap();
            let array = data.find("x", Some(2), &[]).unwrap().unwrap();
            prop_assert_eq!(array.shape(), [matrix.len(), matrix[0].len()], "{}", text);
            prop_assert_eq!(array.numbers().unwrap(), matrix.concat(), "{}", text);
        }
    }

    #[test]
    fn a_damaged_data_file_is_read_or_refused_by_name(
        text in matrices().prop_flat_map(|matrix| prop::sample::select(files(&matrix))).prop_flat_map(mutated)
    ) {
        let read = Data::default().and(Source::bytes("file", text.as_str()));
        let numbers = read.and_then(|data| data.find("x", Some(2), &[])?.map(|array| array.numbers()).transpose());
        prop_assert!(numbers.err().is_none_or(|error| error.to_string().starts_with("file")));
    }

    #[test]
    fn dropping_brackets_keeps_an_expressions_value((expression, value) in expressions()) {
        // These operators bind alike in both languages, so the Rust can be read again as BUGS.
        let reprinted = printed(&expression);
        if let Some(found) = observed(&expression) {
            prop_assert!(found == value || !value.is_finite() || expression.contains('/'));
            prop_assert_eq!(observed(&reprinted), Some(found), "{}", reprinted);
        }
        prop_assert_eq!(printed(&reprinted), reprinted);
    }

    #[test]
    fn a_damaged_model_is_translated_or_refused_at_a_line(
        (original, text) in prop::sample::select(models()).prop_flat_map(|text| (Just(text.clone()), mutated(text)))
    ) {
        let data: Vec<&str> = original.lines().filter_map(|line| line.strip_prefix("#> ")).collect();
        match translate(&text, &data.join("\n")) {
            Ok(translation) => prop_assert!(translation.source().contains("model!")),
            Err(error) => prop_assert!(error.to_string().starts_with("m.bug:")),
        }
    }
}
