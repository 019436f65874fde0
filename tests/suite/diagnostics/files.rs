//! The files that a fit writes.

use std::fs;
use std::path::Path;

use mcmc::Draws;

use super::pumps;

#[test]
fn coda_files_number_the_sweeps_and_count_from_one() {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join("fit-coda");
    let fit = pumps().sampler().warmup(100).thin(3).draws(20).run().unwrap();
    fit.write_coda(&directory).unwrap();
    assert!(fs::read_to_string(directory.join("CODAchain4.txt")).unwrap().starts_with("103 "));
    let read = Draws::read_coda(&directory).unwrap();
    assert_eq!(read.get("theta[1]").unwrap().values(), fit.draws().theta[0].values());
}

#[test]
#[cfg(feature = "report")]
fn the_report_holds_the_model_and_its_plan_and_keeps_labels_as_text() {
    let labels = (0..10).map(|i| format!("<b>pump {i}"));
    let page = pumps().sampler().labels("N", labels).draws(500).run().unwrap().report().to_html();
    let parts = [
        "id=\"verdict\"",
        "theta[i] ~ Gamma(shape, rate);",
        ">i in 0..N</text>",
        "conjugate",
        "id=\"summary\"",
        "Trace of theta[&lt;b&gt;pump 3]",
        "Intervals of theta",
        "Interval ratio of",
        "Correlation ",
    ];
    let places = parts.map(|part| page.find(part).unwrap_or_else(|| panic!("no {part}")));
    assert!(places.is_sorted() && !page.contains("<b>pump"));
}
