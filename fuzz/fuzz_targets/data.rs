//! Any bytes as a data file.

#![no_main]

use mcmc_runtime::data::{Data, Source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(data) = Data::default().and(Source::bytes("file", bytes)) else { return };
    for array in data.arrays().iter().take(8) {
        let _ = array.numbers();
        if let Ok(members) = data.members_of("H", &[array], &[array]) {
            let _ = array.positions(&members);
        }
    }
    for rank in 0..4 {
        let _ = data.find("y", Some(rank), &[]).map(|found| found.map(|array| array.numbers()));
    }
});
