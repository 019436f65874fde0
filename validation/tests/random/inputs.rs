//! The covariates and indices that the random models read.

use mcmc::Generator;

/// The first row has a coefficient of one and an offset of zero, and its indices differ, so a
/// planner that judges structure by that row goes wrong.
#[expect(non_snake_case, reason = "the sizes are named as in the models")]
pub struct Inputs {
    pub N: usize,
    pub G: usize,
    pub H: usize,
    pub x: Vec<f64>,
    pub w: Vec<f64>,
    pub exposure: Vec<f64>,
    pub background: Vec<f64>,
    pub trials: Vec<u64>,
    pub home: Vec<usize>,
    pub away: Vec<usize>,
    pub kind: Vec<usize>,
    pub design: Vec<Vec<f64>>,
    pub spread: Vec<Vec<f64>>,
}

impl Inputs {
    pub fn new(seed: u64) -> Self {
        let mut random = Generator::new(seed);
        let rows = 7 + random.below(40);
        let (groups, kinds) = (3 + random.below(9), 2 + random.below(3));
        // Covariates with few values give identical rows, which can be folded.
        let levels = if random.below(3) == 0 { 2 } else { 1000 };
        let mut column = |first: f64, lower: f64, upper: f64| -> Vec<f64> {
            let step = (upper - lower) / (levels - 1) as f64;
            let rest = (1..rows).map(|_| lower + step * random.below(levels) as f64);
            std::iter::once(first).chain(rest).collect()
        };
        let (x, w) = (column(1.0, -1.2, 1.6), column(0.0, -1.0, 1.3));
        let (exposure, background) = (column(1.0, 0.5, 2.2), column(0.0, 0.3, 1.5));
        let columns: Vec<_> = (0..kinds).map(|_| column(1.0, -0.8, 1.0)).collect();
        // Some groups may have no rows.
        let mut indices = |count| (0..rows).map(|_| random.below(count)).collect::<Vec<_>>();
        let (home, mut away, kind) = (indices(groups), indices(groups), indices(kinds));
        (away[0], away[3]) = ((home[0] + 1) % groups, home[3]);
        Self {
            N: rows,
            G: groups,
            H: kinds,
            trials: indices(levels.min(9)).into_iter().map(|count| count as u64 + 1).collect(),
            design: (0..rows).map(|i| columns.iter().map(|column| column[i]).collect()).collect(),
            spread: vec![vec![1.3, 0.4], vec![0.4, 0.9]],
            x,
            w,
            exposure,
            background,
            home,
            away,
            kind,
        }
    }

    pub fn filled<T: Clone>(&self, placeholder: T) -> Vec<T> {
        vec![placeholder; self.N]
    }

    pub fn holed<T: Copy>(&self, placeholder: T) -> Vec<Option<T>> {
        (0..self.N).map(|row| (row % 4 != 2).then_some(placeholder)).collect()
    }
}
