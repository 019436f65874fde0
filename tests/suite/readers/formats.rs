//! JSON, R and BUGS, and the order of an array's elements in each.

use mcmc::data::{Data, Order, Source};
use mcmc::prelude::*;

use super::{fill, refuses};

model! {
    struct Panel {
        scale: f64,
        y: [[Option<f64>; T]; N],
    }

    for i in 0..N {
        y[i][..] ~ Normal(0, sd = scale);
    }
}

model! {
    struct Suppressed {
        cases: [Censored<u64>; N],
    }

    rate ~ Exponential(rate = 1);
    for i in 0..N {
        cases[i] ~ Poisson(rate);
    }
}

model! {
    struct Map {
        neighbours: [[0..N]; N],
        time: [Censored<f64>; N],
    }

    u ~ IntrinsicCar(neighbours, sd = 1);
    for i in 0..N {
        time[i] ~ Exponential(rate = exp(u[i]));
    }
}

const ROWS: [[Option<f64>; 3]; 2] =
    [[Some(1.0), Some(2.0), Some(3.0)], [Some(4.0), None, Some(6.0)]];

#[track_caller]
fn same(files: &[&str]) {
    let panel = fill::<Panel>(files).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!((panel.scale, &panel.y[..]), (0.5, &ROWS.map(Vec::from)[..]));
}

#[test]
fn json() {
    same(&[
        r#"{"N": 2, "scale": 5e-1, "y": [[1, 2, 3], [4, null, 6]], "note": "\u00e9\ud83d\ude00"}"#,
    ]);
    same(&[r#"{"scale": [0.5], "y": [[1, 2, 3], [4, NaN, 6]]}"#]);
    refuses::<Panel>(
        &["{\"scale\": 1,\n \"y\": [[1, 2], [3]]}"],
        "a, line 2, column 17: row 2 of `y` has 1 values",
    );
    refuses::<Panel>(&[r#"{"scale": 1, "y": [1, 2]}"#], "`y` is an array with 2 indices");
    refuses::<Panel>(&[r#"{"N": 3, "scale": 1, "y": [[1], [2]]}"#], "has length 2, but `N` is 3");
    refuses::<Panel>(&[r#"{"scale": 1 "y": 2}"#], "line 1, column 13: expected `,` or `}`");
}

#[test]
fn r_fills_by_column() {
    same(&["`scale` <-\n0.5\n\"y\" <-\nstructure(c(1, 4, 2, NA, 3, 6), .Dim = 2:3)"]);
    same(&[
        "scale = 0.5; y <- structure(.Data = c(1L, 4L, 2L, NA_integer_, 3L, 6L), .Dim = c(2, 3))",
    ]);
    same(&[
        "list(scale = 0.5, y = structure(c(1, 4, 2, NA, 3, 6), dim = 2:3, dimnames = list(NULL, c(\"a\", \"b\", \"c\"))))",
    ]);
    same(&["scale <- 0.5\ny <- matrix(c(1:4, NA, 6), nrow = 2, byrow = TRUE)"]);
    let cube = super::data(&["x <- structure(1:12, .Dim = c(2L, 3L, 2L))"]).unwrap();
    let expected = [1, 7, 3, 9, 5, 11, 2, 8, 4, 10, 6, 12].map(|k| Some(f64::from(k)));
    assert_eq!(cube.arrays()[0].numbers().unwrap(), expected);
}

#[test]
fn bugs_fills_by_row() {
    same(&[
        "# Data\nlist(scale = 5.0E-01, y = structure(.Data = c(1, 2, 3,\n 4, NA, 6), .Dim = c(2, 3)))",
    ]);
    let rectangular = "y[,1] y[ ,2] y[, 3]\n1 2 3\n4\tNA 6\nEND\n";
    same(&["list(scale = .5)", rectangular]);
    same(&[&format!("list(scale = .5)\n{rectangular}")]);
    same(&["y.1,y.2,y.3,scale\n1,2,3,0.5\n4,,6,0.5\n"]);
    refuses::<Panel>(
        &["y[,1] y[,2]\n1\n2 3\n4 5 6\nEND"],
        "line 2, column 1: this row does not have 2 values",
    );
    refuses::<Panel>(&["list(scale = 1)", "y[,1] y[,3]\n1 2\nEND"], "skip or repeat");
    refuses::<Panel>(
        &["list(y = structure(.Data = c(1, 2, 3), .Dim = c(2, 2)))"],
        "3 values, but its dimensions are 2 by 2",
    );
}

#[test]
fn an_order_that_could_be_either_is_asked_about() {
    for text in [
        "list(scale = 0.5, y = structure(c(1, 2, 3, 4, NA, 6), .Dim = c(2, 3)))",
        "list(scale = 0.5, y = structure(.Data = c(1, 2, 3, 4, NA, 6), .Dim = c(2L, 3L)))",
        "data <- list(scale = 0.5, y = structure(.Data = c(1, 2, 3, 4, NA, 6), .Dim = c(2, 3)))",
    ] {
        refuses::<Panel>(&[text], "could be filled by row");
        let told = |order| {
            Data::default()
                .and(Source::bytes("a", text).order(order))
                .unwrap()
                .fill::<Panel>()
                .unwrap()
        };
        assert_eq!(told(Order::ByRow).y, ROWS);
        assert_eq!(told(Order::ByColumn).y[0], [Some(1.0), Some(3.0), None]);
    }
}

#[test]
fn neighbours_and_censored_values() {
    let times = "time\n2.5\n>3\n<=1\n1..2.5\n";
    for lists in [
        r#"{"neighbours": [[1], [0, 2], [1, 3], [2]]}"#,
        "neighbours <- list(1, c(0, 2), c(1, 3), 2)",
    ] {
        let map = fill::<Map>(&[lists, times]).unwrap();
        assert_eq!(map.neighbours, [vec![1], vec![0, 2], vec![1, 3], vec![2]]);
        let expected = [
            Censored::Exact(2.5),
            Censored::Above(3.0),
            Censored::Below(1.0),
            Censored::Between(1.0, 2.5),
        ];
        assert_eq!(map.time, expected);
    }
}

#[test]
fn a_censored_count_must_say_whether_it_includes_its_bound() {
    let counts = fill::<Suppressed>(&["cases\n7\n<=4\n>9\n"]).unwrap();
    assert_eq!(counts.cases, [Censored::Exact(7), Censored::Below(4), Censored::Above(9)]);
    refuses::<Suppressed>(&["cases\n7\n<5\n"], "`<5` in `cases` may or may not include its bound");
    refuses::<Suppressed>(&["cases\n7\n10+\n"], "Write `>n` for more than n");
}

#[test]
fn limits() {
    refuses::<Panel>(&[&format!("{{\"y\": {}", "[".repeat(100_000))], "limit of 32");
    refuses::<Panel>(&[&format!("y <- {}", "c(".repeat(100_000))], "limit of 32");
    refuses::<Panel>(&["y <- 1:2000000000"], "limit of 10000000");
    refuses::<Panel>(&["y <- rep(rep(1, 9999), 9999)"], "limit of 10000000");
    refuses::<Panel>(&["y <- system(\"ls\")"], "`system` is not read");
    refuses::<Panel>(&["PK\u{3}\u{4}"], "Save it as CSV");
}

#[test]
fn attributes_that_are_code_are_passed_over() {
    let grouped = r#"structure(list(cases = c(7, 9)), outer = ~Sex, class = c("groupedData",
        "data.frame"), formula = 1 ~ age | `a (b`, FUN = structure(function (x)
        max(x[1, ], na.rm = TRUE), source = "function (x) )"), order.groups = TRUE)"#;
    assert_eq!(fill::<Suppressed>(&[grouped]).unwrap().cases, [7, 9].map(Censored::Exact));
    refuses::<Suppressed>(&["structure(list(cases = 7), outer = ~f(Sex"], "the end of the file");
    refuses::<Suppressed>(&["cases <- structure(c(7, 9), dim = ~a)"], "but found `~a)`");
}
