//! The memory limit, running summaries, and draws on disk.

use mcmc::Sampler;

use crate::models::*;

fn sampler() -> Sampler<Pumps> {
    pumps().sampler().chains(2).threads(1).draws(2500).seed(2)
}

#[test]
fn a_run_that_cannot_fit_is_refused_with_its_size_and_the_ways_out() {
    let message = pumps().sampler().draws(1_000_000_000).run().unwrap_err().to_string();
    for words in
        ["192.0 GB", "4.0 GB", ".store(", ".thin(", ".stream(", ".summarise(", ".memory_limit("]
    {
        assert!(message.contains(words), "{message}");
    }
    assert_refused(sampler().memory_limit(239_999).run(), "240.0 kB");
    sampler().memory_limit(240_000).run().unwrap();
}

#[test]
fn running_summaries_are_those_of_the_draws() {
    let (summary, fit) = (sampler().memory_limit(0).summarise().unwrap(), sampler().run().unwrap());
    assert_eq!(summary.entries().len(), 6);
    for entry in summary.entries() {
        let trace = fit.table().get(&entry.name).unwrap();
        assert!(
            (entry.mean / trace.mean() - 1.0).abs() < 1e-12
                && (entry.sd / trace.sd() - 1.0).abs() < 1e-10
        );
        assert_eq!((entry.least, entry.greatest), (trace.quantile(0.0), trace.quantile(1.0)));
        assert!(
            (entry.mcse / trace.mcse_mean() - 1.0).abs() < 0.35 && (entry.rhat - 1.0).abs() < 0.01,
            "{entry:?}"
        );
    }
    assert!(summary.warnings().is_empty(), "{summary}");
    assert!(sampler().draws(20).summarise().unwrap().to_string().contains("effective draws"));
    assert_refused(sampler().until_ess(100).summarise(), "in memory");
}

#[test]
fn streamed_draws_are_those_of_a_run_in_memory() {
    let (directory, fit) = (scratch("streamed"), sampler().run().unwrap());
    sampler().draws(1000).stream(&directory).unwrap();
    let streamed = sampler().memory_limit(100_000).stream(&directory).unwrap();
    assert_eq!(streamed.summary(), &sampler().summarise().unwrap());
    let selected = streamed.select(["rate", "theta[2]"]).unwrap();
    assert_eq!(selected.get("theta[2]").unwrap().values(), fit.draws().theta[2].values());
    let third = selected.get("theta[2]").unwrap();
    assert_eq!((third.index(), third.bounds()), (&[2][..], fit.draws().theta[2].bounds()));
    assert_eq!(streamed.thinned(500).unwrap().to_matrix(), fit.thinned(500).unwrap().to_matrix());
    assert_refused(streamed.select(["theta"]), "160.0 kB");
    assert_refused(streamed.select(["hours"]), "not stored");
}

#[test]
fn memory_does_not_grow_with_the_draws() {
    let wide = Pumps { hours: vec![1.0; 500], failures: (0..500).map(|i| i % 7).collect() };
    let long = wide.sampler().chains(1).threads(1).warmup(50).draws(10_000);
    let directory = scratch("long");
    let streaming = allocation_counter::measure(|| _ = long.stream(&directory).unwrap());
    let summarising = allocation_counter::measure(|| _ = long.summarise().unwrap());
    assert!(directory.join("chain-0.checkpoint").metadata().unwrap().len() > 40_000_000);
    assert!(
        streaming.bytes_max < 20_000_000 && summarising.bytes_max < 2_000_000,
        "{streaming:?} {summarising:?}"
    );
    std::fs::remove_dir_all(directory).unwrap();
}
