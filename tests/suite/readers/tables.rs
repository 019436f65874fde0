//! One table, as people and their programs save it.

use mcmc::data::{Data, Decimal, Source};
use mcmc::prelude::*;

use super::{fill, refuses};

model! {
    struct Visits {
        city: [0..H; N],
        log_cost: [Option<f64>; N],
        visits: [u8; N],
        insured: [bool; N],
    }

    for h in 0..H {
        effect[h] ~ Normal(0, sd = 1);
    }
    for i in 0..N {
        log_cost[i] ~ Normal(effect[city[i]] + visits[i] * insured[i], sd = 1);
    }
}

const CLEAN: &str =
    "city,log_cost,visits,insured\nZürich,1.5,3,1\nLeeds,NA,0,0\nZürich,-0.25,12,1\n";

#[track_caller]
fn same(bytes: impl Into<Vec<u8>>) {
    let read =
        Data::default().and(Source::bytes("a", bytes)).and_then(|data| data.fill::<Visits>());
    let visits = read.unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(visits.labels("H").unwrap(), ["Leeds", "Zürich"]);
    assert_eq!((visits.H, &visits.city[..]), (2, &[1, 0, 1][..]));
    assert_eq!(visits.log_cost, [Some(1.5), None, Some(-0.25)]);
    assert_eq!(
        (&visits.visits[..], &visits.insured[..]),
        (&[3, 0, 12][..], &[true, false, true][..])
    );
}

#[test]
fn encodings_and_line_ends() {
    same(CLEAN);
    same(format!("\u{feff}{CLEAN}"));
    for text in [CLEAN.to_owned(), format!("\u{feff}{CLEAN}")] {
        same(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        same(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
    same(CLEAN.chars().map(|letter| letter as u8).collect::<Vec<_>>());
    for end in ["\r\n", "\r", "\r\r\n", "\n\n", "\n,,,\n"] {
        same(CLEAN.replace('\n', end));
    }
    same(CLEAN.trim_end());
}

#[test]
fn separators_and_decimal_commas() {
    for separator in [";", "\t", "|", " ", " , "] {
        same(CLEAN.replace(',', separator));
    }
    same(CLEAN.replace(',', ";").replace('.', ","));
    same(CLEAN.replace(',', "\t").replace('.', ","));
    same(CLEAN.replace("1.5", "\"1,5\"").replace("-0.25", "\"-0,25\""));
    same(format!("sep=;\n{}", CLEAN.replace(',', ";")));
}

#[test]
fn headers_titles_and_row_names() {
    for header in ["Log Cost", "LOG.COST", " log-cost "] {
        same(CLEAN.replace("log_cost", header));
    }
    for title in [
        "Visits\n",
        "Visits in 1987,,,\n\n",
        "Visits, by city\nsaved on Monday\n",
        "# a, b, c, d\n",
    ] {
        same(format!("{title}{CLEAN}"));
    }
    let numbered = |first: &str| {
        let row = |(k, line): (usize, &str)| {
            if k == 0 { format!("{first}{line}\n") } else { format!("\"{k}\",{line}\n") }
        };
        CLEAN.lines().enumerate().map(row).collect::<String>()
    };
    same(numbered("\"\","));
    same(numbered(""));
    same(numbered("").replace(',', " "));
}

#[test]
fn spellings_of_values() {
    for missing in ["", ".", "#N/A", "\"\""] {
        same(CLEAN.replace("NA", missing));
    }
    for (yes, no) in [("TRUE", "FALSE"), ("yes", "No"), ("1.0", "0.0"), ("T", "F")] {
        same(CLEAN.replace(",1\n", &format!(",{yes}\n")).replace(",0\n", &format!(",{no}\n")));
    }
    same(CLEAN.replace(",3,", ",3.0,").replace(",12,", ",1.2e1,").replace('-', "\u{2212}"));
}

#[test]
fn a_wrong_cell_is_named_with_its_place_and_cause() {
    let with = |old, new, expected| refuses::<Visits>(&[&CLEAN.replace(old, new)], expected);
    with("1.5", "1.5kg", "a, line 2, column 2: `1.5kg` in `log_cost` is not a number");
    with(",3,", ",3.5,", "line 2, column 3: `3.5` in `visits` is not a whole number");
    with(",3,", ",-3,", "is negative");
    with(",3,", ",300,", "`300` in `visits` does not fit the field's type");
    with(",3,", ",,", "an empty cell in `visits` is missing");
    with(",0\n", ",2\n", "line 3, column 4: `2` in `insured` is neither true nor false");
    with(",0\n", ",Male\n", "`Male` in `insured` is neither true nor false");
    with("1.5", "1e999", "too large");
    with("visits", "trips", "the data have no `visits`");
}

#[test]
fn no_row_or_cell_is_dropped() {
    let with = |old, new, expected| refuses::<Visits>(&[&CLEAN.replace(old, new)], expected);
    with(
        "NA,0,0",
        "NA,0",
        "line 3, column 4: the row that starts `Leeds` has no cell for `insured`",
    );
    with("1.5", "1,5", "line 2, column 5: `1` lies beyond the header's 4 columns");
    with("Leeds", "\"Leeds", "line 3, column 1: this quotation mark is never closed");
    refuses::<Visits>(&[&format!("{CLEAN}Total,1.25,15,2\n")], "row of totals");
    refuses::<Visits>(&["1,2,3,4\n5,6,7,8\n"], "no header");
    refuses::<Visits>(&[CLEAN, "visits\n1\n2\n2\n"], "both give `visits`, and differ");
}

#[test]
fn a_mark_that_could_part_thousands_is_asked_about() {
    let table = "city\tlog_cost\tvisits\tinsured\nLeeds\t1,250\t1\t1\n";
    refuses::<Visits>(&[table], "`1,250` in `log_cost` could hold a decimal mark or a thousands");
    for (mark, value) in [(Decimal::Comma, 1.25), (Decimal::Point, 1250.0)] {
        let data = Data::default().and(Source::bytes("a", table).decimal(mark)).unwrap();
        assert_eq!(data.fill::<Visits>().unwrap().log_cost, [Some(value)]);
    }
    let mixed = CLEAN.replace(',', ";").replace("1.5", "1,5");
    refuses::<Visits>(&[&mixed], "different decimal mark");
}

#[test]
fn another_code_page_must_be_named() {
    let bytes = b"city,log_cost,visits,insured\n\xca\xe8\xe5\xe2,1,1,1\n".to_vec();
    let read = |source| Data::default().and(source)?.fill::<Visits>();
    let error = read(Source::bytes("a", bytes.clone())).unwrap_err().to_string();
    assert!(error.contains("state its encoding"), "{error}");
    assert_eq!(
        read(Source::bytes("a", bytes).encoding("windows-1251")).unwrap().labels("H").unwrap(),
        ["Киев"]
    );
}

#[test]
fn a_million_rows_load() {
    let rows = (0..1_000_000).map(|k| format!("town {},{k}.5,{},1\n", k % 1000, k % 7));
    let table: String =
        std::iter::once("city,log_cost,visits,insured\n".to_owned()).chain(rows).collect();
    let visits = fill::<Visits>(&[&table]).unwrap();
    assert_eq!(
        (visits.H, visits.log_cost.len(), visits.log_cost[999_999]),
        (1000, 1_000_000, Some(999_999.5))
    );
}

#[test]
fn members_of_something_that_is_no_size_are_not_passed_over() {
    let data = super::data(&["city,log_cost,visits,insured\nYork,1,2,no\nLeeds,NA,0,yes"]).unwrap();
    let with = |size| data.clone().members(size, ["York", "Leeds"]).fill::<Visits>();
    assert!(with("city").is_err_and(|error| error.to_string().contains(r#"`.members("H", ..)`"#)));
    assert_eq!(with("h").unwrap().notes(), ["Visits has no size `h`, so its members are not used"]);
}

#[test]
fn labels_in_a_field_of_numbers_point_to_an_index_field() {
    refuses::<Visits>(&["city,log_cost,visits,insured\nYork,high,2,no"], "need an index field");
}

#[test]
fn a_column_is_read_without_a_model() {
    let data = super::data(&["a,b\n1,2\n3,NA"]).unwrap();
    assert_eq!(data.numbers("a").unwrap(), [1.0, 3.0]);
    assert!(data.numbers("b").unwrap_err().to_string().contains("line 3, column 2"));
    assert!(data.numbers("c").unwrap_err().to_string().contains("have no `c`"));
}
