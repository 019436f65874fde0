//! The sampler on the cases. Set `MCMC_FULL` to include the slow checks.

/// One test for each case named, which calls `$check` on it.
macro_rules! each_case {
    ($check:ident: $($name:ident)*) => {$(
        #[test]
        fn $name() {
            $check(mcmc_cases::Case::named(stringify!($name)).unwrap());
        }
    )*};
}

mod allocation;
mod classic;
mod covariates;
mod defaults;
mod quadrature;
mod resuming;
mod starts;
mod threads;
mod warnings;

fn full() -> bool {
    std::env::var_os("MCMC_FULL").is_some()
}
