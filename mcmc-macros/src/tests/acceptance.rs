//! Legal models that lie close to a mistake, and mistakes that must give one error and no more.

use super::{DATA, analysed, errors, messages};

#[test]
fn legal_models_near_a_mistake_are_accepted() {
    for statements in [
        "m[0] ~ Flat(); for t in 1..N { m[t] ~ Normal(m[t - 1], sd = 1); }",
        "m[N - 1] ~ Flat(); for t in 0..N - 1 { m[t] = 2 * m[t + 1]; }",
        "for t in 0..N { m[t] ~ Normal(sum(m[0..t]), sd = 1); }",
        "for t in 0..N { m[t] ~ Normal(if t > 0 { m[t - 1] } else { 0 }, sd = 1); }",
        "for t in 0..N { if x[t] > 0 { a[t] = b[t]; b[t] ~ Flat(); } else { b[t] = a[t]; a[t] ~ Flat(); } }",
        "for i in 0..G { y[i] ~ Flat(); } for i in G..N { y[i] ~ Normal(y[h[i]], sd = 1); }",
        "for k in 0..G { for i in h[k + 0]..h[k + 1] { y[i] ~ Flat(); } }",
        "for k in 0..G { for i in 0..N { if g[i] == k { y[i] ~ Normal(k, sd = 1); } } }",
        "for i in 0..K { m[i][i] = 1; for j in 0..i { m[i][j] ~ Flat(); m[j][i] = m[i][j]; } }",
        "for i in 0..N { m[2 * i] = 1; m[2 * i + 1] = 2; }",
        "for i in 0..N { n[i] ~ Poisson(1); for j in 0..n[i] { m[i][j] ~ Flat(); } }",
        "s ~ Normal(0, sd = 1).truncated(0..); y[..] ~ Normal(x, sd = s);",
        "k ~ Poisson(3).truncated(1..); j ~ Categorical(knots).bounded(..=k);",
        "s ~ Normal(0, sd = 1); y[..] ~ Normal(0, sd = exp(s));",
        "v = inverse(t); t = inverse(o); o ~ Wishart(rate = identity(2), df = 3); d = v[0][1];",
        "m[0] ~ Flat(); for t in 1..=N { m[t] ~ Normal(m[t - 1] + x[t - 1], sd = 1); }",
        "for t in 0..=N { m[t] = if t < N { x[t] } else { 0 }; }",
        "for t in 0..=N { let r = x[t]; if t < N { m[t] = r; } }",
        "for t in 0..=N { for j in t..N { m[t][j] = x[t]; } }",
        "for i in 0..self::COUNT { m[i] = x[floor(i / 2)]; }",
        "m[0][0..2] ~ Flat(); for t in 1..N { m[t] ~ MultivariateNormal(m[t - 1], precision = identity(2)); }",
    ] {
        analysed(statements);
    }
}

#[test]
fn one_mistake_gives_one_error() {
    for statements in [
        "a ~ Nrmal(0, sd = 1); b = 2 * a; y[0] ~ Normal(b, sd = 1);",
        "a ~ Dirichlt(x); y[0] ~ Normal(a[1], sd = 1);",
        "a = 1 + ; b = a[0]; y[0] ~ Normal(b, sd = 1);",
        "a ~ Flat() b ~ Flat(); y[0] ~ Normal(a + b, sd = 1);",
        "for (i in 1:N) { logit(p[i]) <- 1; m[i] ~ dnorm(0, 1) } y[0] ~ Normal(m[0] + p[0], sd = 1);",
        "for i in 0..Q { m[i] ~ Flat(); } for i in 0..N { y[i] ~ Normal(m[i], sd = 1); }",
        "a = b; b = c; c = a; d = a + c;",
        "let r = nothing; a = r; b = r;",
        "k ~ Categorical(knots).truncated(..2); a = knots[k];",
        "a ~ Normal(0, sd = 1).truncated(..);",
        "a ~ Flat(); log_density = -a * a;",
        "a ~ NoncentralT(mean = 1, scale = 1, df = 3);",
        "log_posterior ~ Flat(); a = 2 * log_posterior;",
    ] {
        let found = errors(&format!("{DATA} {statements}"));
        assert_eq!(found.len(), 1, "{statements}: {found:#?}");
    }
}

#[test]
fn no_token_is_passed_over() {
    for (source, word) in [
        ("#[one_based = false] struct M; a ~ Flat();", "no argument"),
        ("#[one_based(0)] struct M; a ~ Flat();", "no argument"),
        ("struct M; #[update(slice, 3)] a ~ Flat();", "attribute"),
        ("struct M; #[update(slice(width = 2))] a ~ Flat();", "attribute"),
        ("struct M; #[update(slice) = 2] a ~ Flat();", "attribute"),
        ("struct M; logit(q = p) = 1;", "cannot define"),
        ("struct M; a = 2f8;", "literal"),
    ] {
        let found = errors(source);
        assert!(matches!(&found[..], [only] if only.contains(word)), "{source}: {found:#?}");
    }
}

#[test]
fn habits_of_r_and_bugs_are_named() {
    for (source, word) in [
        ("struct M; a = -.5e-3; b = a;", "digit before"),
        ("struct M; a = 2 * .;", "expected an expression"),
        ("struct M; a = 1 == 'M';", "not text"),
        ("# A model\n struct M; a = 1;", "comment"),
        ("struct M { y: f64, # response\n } a = y;", "comment"),
        ("struct M; # prior\n a ~ Flat(); b = a;", "comment"),
        ("struct M; # rows\n for i in 0..2 { a[i] = 1; } b = a[0];", "comment"),
        ("struct M; a = 1; # the end", "comment"),
    ] {
        let found = errors(source);
        assert!(matches!(&found[..], [only] if only.contains(word)), "{source}: {found:#?}");
    }
}

#[test]
fn help_leads_to_the_fix() {
    for (statements, words) in [
        ("u[0..G] ~ Flat(); for i in 0..N { m[i] = u[i]; }", "use `u[g[i]]`, or"),
        ("u[0..2][0..G] ~ Flat(); for i in 0..N { m[i] = u[0][i]; }", "use `g[i]`, or"),
        ("for i in 0..N { m[i] = knots[i]; }", "use an index over `K`, or"),
        ("for i in 1..=N { y[i] ~ Normal(x[i], sd = 1); }", "`0..N`, or add `#[one_based]`"),
        ("for p in 0..=P { m[p] = design[0][p]; }", "write `0..P`, which"),
        ("a ~ Normal(0, 2);", "write `precision = 2`, `sd = 2` or `variance = 2`; BUGS's"),
        ("a ~ HalfNormal(2);", "write `sd = 2`, `variance = 2` or `precision = 2`"),
    ] {
        let found = messages(&format!("{DATA} {statements}"));
        assert!(matches!(&found[..], [only] if only.contains(words)), "{statements}: {found:#?}");
    }
}

#[test]
fn an_unknown_is_refused_only_if_it_looks_like_an_unused_field() {
    for (source, refused) in [
        ("struct M { y: [f64; N] } Y[0..N] ~ Flat(); total = sum(Y);", true),
        ("struct M { weight: [f64; N] } wieght[0..N] ~ Flat();", true),
        ("struct M { #[allow(unused)] y: [f64; N] } Y[0..N] ~ Flat();", false),
        ("struct M { y: [f64; N] } Y[0..N] ~ Flat(); y[..] ~ Normal(Y, sd = 1);", false),
        ("struct M { y: [f64; N] } Y ~ Flat();", false),
        ("struct M { y: f64 } Y = 1;", false),
        ("struct M { x1: f64, y: f64 } u1 ~ Flat(); y ~ Normal(u1, sd = 1);", false),
    ] {
        let found = errors(source);
        assert_eq!(found.len(), usize::from(refused), "{source}: {found:#?}");
        assert!(found.iter().all(|error| error.contains("never used")), "{source}: {found:#?}");
    }
}

#[test]
fn overlapping_definitions_are_found_however_they_are_spelled() {
    for statements in [
        "for i in 0..N { m[i] = 1; } for j in 0..N { m[j] = 2; }",
        "for i in 0..N { m[i] = 1; } m[0] = 2;",
        "for i in 0..N { m[i] = 1; } m[N - 1] = 2;",
        "m[0..3] = 1; m[2..5] = 2;",
        "m[0] = 1; for t in 1..N { m[t - 1] = 2; }",
        "y ~ MultivariateNormal(x, precision = identity(N)); y[0] ~ Flat();",
    ] {
        let found = errors(&format!("{DATA} {statements}"));
        assert!(
            matches!(&found[..], [only] if only.contains("also defines")),
            "{statements}: {found:#?}"
        );
    }
}

#[test]
fn cycles_are_found_through_plates_slices_and_hidden_nodes() {
    for statements in [
        "for i in 0..N { m[i] = m[i] + 1; }",
        "for i in 0..N { a[i] = b[i]; } for j in 0..N { b[j] ~ Normal(a[j], sd = 1); }",
        "a = sum(exp(m)); for i in 0..N { m[i] ~ Normal(a, sd = 1); }",
        "a ~ Normal(mean(y), sd = 1); y[..] ~ Normal(a, sd = 1);",
    ] {
        let found = errors(&format!("{DATA} {statements}"));
        assert!(
            matches!(&found[..], [only] if only.contains("depends on itself")),
            "{statements}: {found:#?}"
        );
    }
}

#[test]
fn identity_ignores_comments_layout_and_updaters() {
    let text = |source| {
        let block = crate::parse::parse(super::tokens(source), &mut Default::default());
        block.unwrap().to_string()
    };
    let plain = text("struct M { y: f64 } a ~ Flat(); y ~ Normal(a, sd = 1);");
    let dressed = "#[derive(PartialEq)] pub struct M { /** Doc. */ y: f64, } #[update(slice)] a~Flat();\n y ~ Normal(a,sd=1.0,)";
    assert_eq!(text(dressed), plain);
    assert_ne!(text("struct M { y: f64 } a ~ Flat(); y ~ Normal(a, sd = 2);"), plain);
}

#[test]
fn every_message_has_a_case() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    for file in ["arguments", "names", "shapes", "structure", "syntax"] {
        let source =
            std::fs::read_to_string(root.join(format!("src/diagnostics/{file}.rs"))).unwrap();
        for constructor in source.split("pub fn ").skip(1).filter_map(|rest| rest.split('(').next())
        {
            assert!(
                root.join(format!("../tests/ui/{constructor}.stderr")).exists(),
                "{constructor}"
            );
        }
    }
}
