//! The report and the plots.

use std::fs;
use std::process::Command;

use mcmc_runtime::Draws;

use crate::chains::{Chains, table};
use crate::programs::{numbers, output, scratch};

const MARKUP: &str = "effect[</script></svg><img src=x onerror=\"document.write(1)\">&amp;`]";

fn example() -> Draws {
    let mut source = Chains::new(1, 4, 1000);
    let mut traces: Vec<_> = (0..12)
        .map(|i| source.by_chain(&format!("u[{i}]"), |_, z| z + f64::from(i * i) - 20.0))
        .collect();
    traces.push(source.autoregression(MARKUP, 0.97));
    traces.push(source.by_chain("stuck", |k, z| z + 9.0 * f64::from(k == 2)));
    traces.push(source.by_chain("count", |_, z| (z * z).round()).discrete());
    table(traces)
}

#[test]
fn names_stay_text() {
    let draws = example();
    let page = draws.report().title(MARKUP).text(MARKUP, MARKUP).to_html();
    let plot = draws.pairs_plot(MARKUP, "stuck").unwrap().to_svg();
    assert!(!page.contains("<img") && !plot.contains("<img"));
    assert_eq!((page.matches("</script>").count(), plot.matches("</svg>").count()), (1, 1));
}

#[test]
fn a_plot_is_saved_as_svg() {
    let path = scratch("plot").join("u.svg");
    example().caterpillar_plot("u").unwrap().write(&path).unwrap();
    let svg = fs::read_to_string(path).unwrap();
    assert!(svg.starts_with("<svg") && svg.contains("u[11]"));
    assert_eq!(svg.matches("<circle").count(), 12);
}

#[test]
fn four_thousand_unknowns_fit_in_ten_megabytes_with_the_worst_first() {
    let mut source = Chains::new(2, 4, 500);
    let trace = |i: usize| {
        let name = format!("effect_{}[{}]", i / 200, i % 200);
        source.autoregression(&name, if i == 3777 { 0.999 } else { 0.2 })
    };
    let path = scratch("large").join("report.html");
    table((0..4000).map(trace)).write_report(&path).unwrap();
    let page = fs::read_to_string(path).unwrap();
    assert!(page.len() < 10_000_000, "{} bytes", page.len());
    assert_eq!(page.matches("</tr>").count(), 4001);
    assert!(page.contains("<article id=\"panel-0\"><h3>effect_18[177]</h3>"));
}

/// What `probe.js` sees in a window of this width.
fn probe(page: &str, width: u32) -> serde_json::Value {
    let directory = scratch(&format!("browser-{width}"));
    let path = directory.join("report.html");
    let script = format!("<script>{{{}}}</script></body>", include_str!("probe.js"));
    fs::write(directory.join("plain.html"), page).unwrap();
    fs::write(&path, page.replace("</body>", &script)).unwrap();

    let mut browser = Command::new(std::env::var("MCMC_CHROMIUM").unwrap_or("chromium".into()));
    browser.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]);
    browser.args(["--disable-background-networking", "--disable-component-update"]);
    browser.args(["--disable-sync", "--dump-dom", &format!("--window-size={width},900")]);
    if output(Command::new("id").arg("-u")).trim() == "0" {
        browser.arg("--no-sandbox");
    }
    browser.arg(format!("--user-data-dir={}", directory.join("profile").display()));
    let dom = output(browser.arg(format!("file://{}", path.display())));
    serde_json::from_str(&percent_decoded(dom.split("PROBE").nth(1).unwrap())).unwrap()
}

fn percent_decoded(text: &str) -> String {
    let decode = |part: &str| {
        format!("{}{}", char::from(u8::from_str_radix(&part[..2], 16).unwrap()), &part[2..])
    };
    text.split('%').skip(1).map(decode).collect()
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_works_in_a_browser() {
    let page = example().report().title(MARKUP).to_html();
    for width in [1280, 500] {
        let seen = probe(&page, width);
        assert_eq!(seen["first_section"], "verdict");
        assert_eq!([&seen["names"][0], &seen["first_panel"]], ["stuck", "stuck"]);
        assert_eq!(seen["names"][1], MARKUP);
        assert_eq!([&seen["overflow"], &seen["foreign"], &seen["requests"]], [0, 0, 0]);
        let (rising, falling) = (numbers(&seen["rising"]), numbers(&seen["falling"]));
        assert!(rising.len() == 15 && rising.is_sorted() && falling.iter().rev().is_sorted());
        assert_eq!(seen["filtered"], serde_json::json!(["u[10]", "u[11]", "u[1]"]));
        assert_eq!(seen["download"], "Trace of stuck.svg");
    }
}
