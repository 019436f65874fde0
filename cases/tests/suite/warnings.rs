//! With every unknown stored, warnings stay quiet on healthy cases, and see galaxies' labels switch.

use mcmc::{Sampler, WarningKind};
use mcmc_cases::{Data, models};

macro_rules! stays_quiet {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            let model = models::$name::load(&Data::of(stringify!($name)));
            assert_eq!(Sampler::new(&model).run().unwrap().warnings(), []);
        }
    )*};
}

stays_quiet! {
    ar1 caesarean cbpp chicks coal earthquakes exposure faithful nile occupancy ozone pedigree pumps
    recapture schools student_t surgery traps
}

#[test]
fn the_labels_of_galaxies_switch() {
    let model = models::galaxies::load(&Data::of("galaxies"));
    let warnings = Sampler::new(&model).run().unwrap().warnings();
    assert_eq!(warnings[0].kind(), WarningKind::LabelSwitching);
    assert!(warnings[0].names().iter().any(|name| name == "label[0]"));
}

/// Its coefficients have correlations beyond 0.999, but the data do identify them.
#[test]
fn longley_is_no_ridge() {
    let model = models::longley::load(&Data::of("longley"));
    let warnings = Sampler::new(&model).run().unwrap().warnings();
    assert!(warnings.iter().all(|warning| warning.kind() != WarningKind::Ridge));
}
