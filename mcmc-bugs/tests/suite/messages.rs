//! Mistakes are reported at their line of the BUGS file, before anything is built.

use crate::harness::translate;

#[track_caller]
fn refuses(statements: &str, data: &str, expected: &[&str]) {
    let error = translate(&format!("model {{\n{statements}\n}}"), data).unwrap_err().to_string();
    for text in expected {
        assert!(error.contains(text), "no `{text}` in\n{error}");
    }
}

#[test]
fn an_error_quotes_its_line() {
    let error = translate("model {\n  x ~ dnrom(0, 1)\n}", "").unwrap_err();
    let expected = "m.bug:2:7: `dnrom` is not a supported distribution. Did you mean `dnorm`?
  2 |   x ~ dnrom(0, 1)
    |       ^";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn syntax() {
    refuses("x ~ dnorm(0, 1\ny ~ dexp(1)", "", &["m.bug:2:", "expected `,` or `)`"]);
    refuses("for (i in 1:3) {\nx[i] ~ dexp(1)", "", &["m.bug:1:", "never closed"]);
    refuses("x <- \"text\"", "", &["m.bug:2:6", "no meaning"]);
    refuses("sqrt(x) <- 1", "", &["is no link"]);
    refuses("x <- 1 < 2 < 3", "", &["cannot be chained"]);
    refuses("x ~ dexp(1) }\nlist(a = 1", "", &["m.bug:3:1", "files of their own"]);
}

#[test]
fn what_is_not_supported_is_named() {
    refuses("x ~ dexp(1)\ny <- cut(x)", "", &["m.bug:3:6", "`cut` is not supported"]);
    refuses("x[1:2] ~ car.l1(a[], w[], n[], 1)", "", &["`car.l1` is not supported"]);
    refuses("x[1:2] ~ ddirch(c(1, 1)) T(0, )", "", &["not supported on `ddirch`"]);
    let simulated = translate("data { y ~ dnorm(0, 1) } model { y ~ dnorm(0, 1) }", "");
    assert!(simulated.unwrap_err().to_string().contains("`data` block is not supported"));
}

#[test]
fn names_and_arguments() {
    refuses("sigma ~ dexp(1)\ny ~ dnorm(0, sigam)", "", &["m.bug:3:14", "Did you mean `sigma`?"]);
    refuses("y ~ dnorm(0)", "", &["`dnorm` takes 2 arguments, but has 1"]);
    refuses("x[1] ~ dexp(1)\ny <- x[1, 2]", "", &["m.bug:3:", "2 subscripts here, but 1 before"]);
    refuses("y ~ dnorm(x[], 1)", "x <- c(1, 2)", &["a vector of 2, but `dnorm` needs one number"]);
}

#[test]
fn definitions() {
    refuses("x ~ dexp(1)\nx ~ dexp(2)", "", &["m.bug:3:", "twice, here and on line 2"]);
    refuses("n ~ dpois(2)\nfor (i in 1:n) { x[i] ~ dexp(1) }", "", &["m.bug:3:1", "fixed maximum"]);
    refuses("k ~ dcat(c(1, 1))\nx[k] <- 1", "", &["m.bug:3:1", "the shape of `x`"]);
    refuses("for (i in 1:2) { x ~ dexp(1) }", "", &["more than once"]);
    refuses("a ~ dexp(1)\nx <- a\nx ~ dexp(1)", "", &["both a `<-` and a `~`"]);
    refuses("z <- log(y)\nz ~ dnorm(0, 1)", "y <- -1", &["both a `<-` and a `~`"]);
    refuses(
        "x[1] <- 2",
        "x <- c(1, NA)",
        &["`x[1]` is defined with `<-`, but is also in the data"],
    );
    refuses(
        "x[2] ~ dexp(1)\ny <- x[1]",
        "",
        &["m.bug:3:", "`x[1]` is read here, but nothing defines it"],
    );
}

#[test]
fn data_faults_give_both_files() {
    let counts = "for (i in 1:N) { y[i] ~ dpois(1) }";
    refuses(counts, "y\n1\n2.5\n", &["m.bug:2:", "`y[2]` is 2.5", "data.txt, line 3, column 1"]);
    refuses(counts, "list(N = 3, y = c(1, 2))", &["at i = 3", "`y` ends at 2"]);
    let grouped = "for (k in 1:2) { m[k] ~ dexp(1) }\nfor (i in 1:2) { y[i] ~ dpois(m[g[i]]) }";
    refuses(grouped, "y,g\n1,1\n2,3\n", &["m.bug:3:", "data.txt, line 3, column 2"]);
    refuses(
        "for (i in 1:2) { y[i] ~ dnorm(x[i], 1) }",
        "y,x\n1,1\n2,\n",
        &["`x[2]` is missing", "line 3, column 2"],
    );
    refuses(
        "t ~ dexp(1)\nc ~ dinterval(t, 2)",
        "list(t = 1, c = 1)",
        &["`t` is 1, but cannot lie above 2"],
    );
}

#[test]
fn a_range_that_fits_both_ways_is_asked_about() {
    refuses("for (i in 1:N+1) { x[i] ~ dexp(1) }", "N <- 2", &["Add brackets"]);
}

#[test]
fn limits() {
    refuses(&format!("x <- {}1{}", "(".repeat(9999), ")".repeat(9999)), "", &["limit of 40"]);
    refuses(&format!("x <- {}1", "-".repeat(9999)), "", &["limit of 40"]);
    refuses(&"for (i in 1:1) ".repeat(9999), "", &["limit of 40"]);
    refuses(&format!("x <- 1{}", " + 1".repeat(9999)), "", &["limit of 200"]);
    refuses(&"# padding\n".repeat(110_000), "", &["limit of 1 MiB"]);
    refuses(
        "for (i in 1:1e5) { for (j in 1:1e5) { x[i, j] ~ dexp(1) } }",
        "",
        &["limit of 50000000 rows"],
    );
    refuses("x[40000, 40000] ~ dexp(1)", "", &["limit of 50000000 elements"]);
}
