//! The one-at-a-time plan finds the same posteriors, given long enough.

use mcmc_cases::{Case, Settings};

fn agrees(case: Case) {
    // Correlated coefficients and funnels need more sweeps to reach an ESS of 400.
    let thin = match case.name {
        "dyes" => 20,
        "pima" | "theoph" => 10,
        "wells" => 4,
        _ => 1,
    };
    let outcome = case.run(&Settings { classic: true, thin, ..Settings::default() }).unwrap();
    let verdict = case.judge(&outcome.draws).unwrap();
    assert!(verdict.agrees(), "does not agree:\n{verdict}");
}

each_case! { agrees:
    ar1 caesarean cbpp chicks coal dyes pima pumps student_t surgery theoph wells
}
