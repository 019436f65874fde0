//! Text columns as index fields.

use mcmc::prelude::*;

use super::{data, fill, refuses};
use crate::assertions::assert_refused;

model! {
    struct Towns {
        size: [f64; H],
        town: [0..H; N],
        cost: [f64; N],
    }

    for h in 0..H {
        effect[h] ~ Normal(size[h], sd = 1);
    }
    for i in 0..N {
        cost[i] ~ Normal(effect[town[i]], sd = 0.01);
    }
}

model! {
    struct Groups {
        group: [0..G; N],
    }

    for g in 0..G {
        effect[g] ~ Normal(0, sd = 1);
    }
    for i in 0..N {
        fitted[i] = effect[group[i]];
    }
}

const COSTS: &str = "town,cost\nLeeds,1\nYork,2\nLeeds,1\n";

#[test]
fn a_table_of_groups_fixes_their_order_and_summaries_use_the_labels() {
    let towns = fill::<Towns>(&[COSTS, "town,size\nYork,0\n=Bath(),9\nLeeds,0\n"]).unwrap();
    assert_eq!((&towns.town[..], &towns.size[..]), (&[2, 0, 2][..], &[0.0, 9.0, 0.0][..]));
    let fit = towns.sampler().seed(1).draws(100).run().unwrap();
    assert!((fit.table().get("effect[York]").unwrap().mean() - 2.0).abs() < 0.01);
    assert!(fit.to_string().contains("effect[=Bath()]"));
}

#[test]
fn labels_are_never_matched_to_an_array_by_a_guess() {
    refuses::<Towns>(&[COSTS, "size <- c(5, 6)"], "nothing says which element of `size`");
    refuses::<Towns>(
        &[COSTS, "name,size\nYork,0\nleeds,0\n"],
        "a, line 2, column 1: `Leeds` in `town` is none of the labels",
    );
    let told = data(&[COSTS, "size <- c(5, 6)"]).unwrap().members("H", ["York", "Leeds"]);
    assert_eq!(told.fill::<Towns>().unwrap().town, [1, 0, 1]);
}

#[test]
fn labels_that_look_alike_are_asked_about() {
    for other in ["zürich", "Zürich.", "Zu\u{308}rich"] {
        refuses::<Groups>(
            &[&format!("group\nZürich\n{other}\n")],
            "differs from the label `Zürich`",
        );
    }
    assert_eq!(fill::<Groups>(&["group\nAA\nAa\naa\n"]).unwrap().G, 3);
    assert_eq!(
        fill::<Groups>(&["group\nAbc\nabc\n", r#"{"G.labels": ["abc", "Abc"]}"#]).unwrap().group,
        [1, 0]
    );
}

#[test]
fn a_factor_keeps_its_levels() {
    let factor = r#"d <- structure(list(group = structure(c(2L, 1L), levels = c("low", "high", "none"),
        class = "factor")), class = "data.frame", row.names = c(NA, -2L))"#;
    let groups = fill::<Groups>(&[factor]).unwrap();
    assert_eq!((groups.G, &groups.group[..]), (3, &[1, 0][..]));
    assert_eq!(groups.labels("G").unwrap(), ["low", "high", "none"]);
}

#[test]
fn numbers_are_indices_unless_called_labels() {
    assert_eq!(fill::<Groups>(&["group\n1\n0\n1\n"]).unwrap().G, 2);
    refuses::<Groups>(&["group\n1\n2\n"], "never holds 0, and the model counts from 0");
    refuses::<Groups>(
        &["group\n0\n2\n", "G <- 2"],
        "line 3, column 1: `2` in `group` is too large",
    );
    refuses::<Groups>(&["group\n0\nl\n"], "`l` in `group` is not a number");
    let groups = data(&["id\n308\n9\n308\n"])
        .unwrap()
        .rename("id", "group")
        .unwrap()
        .as_labels("group")
        .unwrap();
    let groups = groups.fill::<Groups>().unwrap();
    assert_eq!(
        (&groups.group[..], groups.labels("G").unwrap()),
        (&[1, 0, 1][..], &["9", "308"].map(String::from)[..])
    );
}

#[test]
fn labels_with_fractions_go_in_numerical_order() {
    let doses = data(&["group\n2\n0.5\n10.5\n1\n2.5\n"]).unwrap().as_labels("group").unwrap();
    let groups = doses.fill::<Groups>().unwrap();
    assert_eq!(groups.labels("G").unwrap(), ["0.5", "1", "2", "2.5", "10.5"]);
    assert_eq!(groups.group, [2, 0, 4, 1, 3]);
}

#[test]
fn codes_from_one_are_not_answered_with_a_larger_size() {
    let advice = r#"start at 1, so write `.as_labels("group")`, or mark the model `#[one_based]`"#;
    refuses::<Groups>(&["group\n1\n2\n"], advice);
    refuses::<Groups>(&["group\n1\n2\n", "G <- 2"], advice);
    refuses::<Groups>(&["group\n0\n2\n"], "otherwise give it with `Data::set`");
}

#[test]
fn a_covariate_of_groups_in_a_long_table_is_explained() {
    refuses::<Towns>(
        &["town,size,cost\nLeeds,5,1\nYork,6,2\nLeeds,5,1\n"],
        "`size` has 3 rows, but is declared over `H`, and `town` has 2 labels",
    );
}

#[test]
fn a_number_that_is_set_for_nothing_is_not_passed_over() {
    let with = |name| data(&["group\n0\n1\n"]).unwrap().set(name, 3.0).fill::<Groups>();
    assert_refused(with("g"), "Did you mean `G`?");
    assert!(with("G").unwrap().notes().is_empty());
    assert_eq!(
        with("spread").unwrap().notes(),
        ["Groups has no field or size `spread`, so the value set is not used"]
    );
}

#[test]
fn a_misspelt_name_gets_a_guess() {
    refuses::<Groups>(&["gruop\n0\n"], "which `Groups` needs. Did you mean `gruop`?");
    let sampler = fill::<Groups>(&["group\n0\n"]).unwrap().sampler();
    assert_refused(sampler.store(["efect"]).run(), "Did you mean `effect`?");
}
