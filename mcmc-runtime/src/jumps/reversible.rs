//! Green's (1995) reversible jump, over a state of the user's own type.

use std::fmt;

use super::require_draws;
use super::visits::{Acceptance, Visits};
use crate::error::{Error, ErrorKind, Result};
use crate::generator::Generator;

/// The acceptance rate that Langevin moves are tuned to (Roberts and Rosenthal, 1998).
const LANGEVIN_RATE: f64 = 0.574;

/// A proposed state, with the terms of its acceptance ratio other than the target's.
#[derive(Clone, Debug)]
#[must_use]
pub struct Proposal<S> {
    state: S,
    log_ratio: f64,
}

impl<S> Proposal<S> {
    /// A proposal that is as likely as its reverse, until the other methods say otherwise.
    pub fn new(state: S) -> Self {
        Self { state, log_ratio: 0.0 }
    }

    /// Adds the log density of random choices that this move made.
    pub fn forward(self, log_density: f64) -> Self {
        self.backward(-log_density)
    }

    /// Adds the log density of random choices that the reverse move would make, to undo this one.
    pub fn backward(self, log_density: f64) -> Self {
        Self { log_ratio: self.log_ratio + log_density, ..self }
    }

    /// Adds the log of the absolute Jacobian determinant of the map from the old state and this
    /// move's choices, to the new state and the reverse move's.
    pub fn jacobian(self, log_determinant: f64) -> Self {
        self.backward(log_determinant)
    }
}

type Propose<'a, S> = Box<dyn Fn(&S, &mut Generator) -> Option<Proposal<S>> + 'a>;
type Update<'a, S> = Box<dyn Fn(&mut S, &mut Generator) + 'a>;
type Gradient<'a, S> = Box<dyn Fn(&S, &mut [f64]) + 'a>;

enum Move<'a, S> {
    Propose(Propose<'a, S>),
    Update(Update<'a, S>),
    Langevin(fn(&mut S) -> &mut [f64], Gradient<'a, S>),
}

/// Sets up a reversible jump sampler, whose state may be of any type. Each sweep makes every move
/// once, in the order given. With [`langevin`](Self::langevin) between jumps it is a jump diffusion.
///
/// The defaults are 4 chains, 1,000 warm-up sweeps and 2,500 draws each, with seed 0.
#[must_use = "a sampler does nothing until it is run"]
pub struct ReversibleJump<'a, S> {
    start: S,
    log_density: Box<dyn Fn(&S) -> f64 + 'a>,
    moves: Vec<(String, Move<'a, S>)>,
    chains: usize,
    warmup: usize,
    draws: usize,
    seed: u64,
}

/// One chain's state.
struct Walker<S> {
    state: S,
    log_density: f64,
    rng: Generator,
}

impl<'a, S: Clone> ReversibleJump<'a, S> {
    /// Every chain begins at `start`. The log density is that of the model, its unknowns and the
    /// data together, and must keep every constant that differs between models.
    pub fn new(start: S, log_density: impl Fn(&S) -> f64 + 'a) -> Self {
        let log_density = Box::new(log_density);
        Self {
            start,
            log_density,
            moves: Vec::new(),
            chains: 4,
            warmup: 1000,
            draws: 2500,
            seed: 0,
        }
    }

    /// Adds two moves that undo each other, such as a birth and a death. A fair coin picks one in
    /// each sweep. A move that is impossible in the present state returns `None`.
    pub fn jumps(
        self,
        name: &str,
        up: impl Fn(&S, &mut Generator) -> Option<Proposal<S>> + 'a,
        down: impl Fn(&S, &mut Generator) -> Option<Proposal<S>> + 'a,
    ) -> Self {
        self.propose(
            name,
            move |state, rng| if rng.uniform() < 0.5 { up(state, rng) } else { down(state, rng) },
        )
    }

    /// Adds a move that is its own reverse, such as a random walk or a swap.
    pub fn propose(
        self,
        name: &str,
        propose: impl Fn(&S, &mut Generator) -> Option<Proposal<S>> + 'a,
    ) -> Self {
        self.with(name, Move::Propose(Box::new(propose)))
    }

    /// Adds an update that leaves the target invariant by itself, such as a Gibbs draw.
    pub fn update(self, name: &str, update: impl Fn(&mut S, &mut Generator) + 'a) -> Self {
        self.with(name, Move::Update(Box::new(update)))
    }

    /// Adds a Metropolis-adjusted Langevin move of some real numbers in the state, whose step is
    /// tuned in warm-up. `gradient` writes the log density's derivative in each of them.
    pub fn langevin(
        self,
        numbers: fn(&mut S) -> &mut [f64],
        gradient: impl Fn(&S, &mut [f64]) + 'a,
    ) -> Self {
        self.with("Langevin", Move::Langevin(numbers, Box::new(gradient)))
    }

    fn with(mut self, name: &str, kind: Move<'a, S>) -> Self {
        self.moves.push((name.to_owned(), kind));
        self
    }

    /// The number of chains.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains, ..self }
    }

    /// The number of sweeps whose draws are thrown away.
    pub fn warmup(self, warmup: usize) -> Self {
        Self { warmup, ..self }
    }

    /// The number of draws that each chain keeps.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// The seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs the chains, one after another.
    ///
    /// # Errors
    /// If there is no move, the start has density zero, or an update leaves a state that has.
    pub fn run(&self) -> Result<Visits<S>> {
        require_draws(self.chains, self.draws)?;
        if self.moves.is_empty() {
            return Err(Error::new(
                ErrorKind::Setting,
                "there are no moves; add some with `.jumps(..)`",
            ));
        }
        let log_density = (self.log_density)(&self.start);
        if !log_density.is_finite() {
            let message =
                format!("the log density at the start is {log_density}; start where it is finite");
            return Err(Error::new(ErrorKind::Start, message));
        }
        let moves = self.moves.iter().map(|(name, _)| Acceptance {
            name: name.clone(),
            tried: 0,
            accepted: 0,
        });
        let mut visits = Visits { chains: self.chains, states: Vec::new(), moves: moves.collect() };
        for index in 0..self.chains {
            let rng = Generator::stream(self.seed, index);
            self.chain(Walker { state: self.start.clone(), log_density, rng }, &mut visits)?;
        }
        Ok(visits)
    }

    fn chain(&self, mut walker: Walker<S>, visits: &mut Visits<S>) -> Result<()> {
        let mut steps = vec![0.1_f64; self.moves.len()];
        for sweep in 0..self.warmup.saturating_add(self.draws) {
            for (((name, kind), step), tally) in
                self.moves.iter().zip(&mut steps).zip(&mut visits.moves)
            {
                let Some(accepted) = self.make(kind, *step, &mut walker) else { continue };
                if !walker.log_density.is_finite() {
                    let message = format!(
                        "`{name}` left a state whose log density is {}",
                        walker.log_density
                    );
                    return Err(Error::new(ErrorKind::Sampling, message));
                }
                if sweep < self.warmup {
                    let excess = f64::from(u8::from(accepted)) - LANGEVIN_RATE;
                    *step *= (excess / (1.0 + sweep as f64).sqrt()).exp();
                } else {
                    tally.tried += 1;
                    tally.accepted += usize::from(accepted);
                }
            }
            if sweep >= self.warmup {
                visits.states.push(walker.state.clone());
            }
        }
        Ok(())
    }

    /// Makes one move, and says whether it was accepted, if it could be tried.
    fn make(&self, kind: &Move<'a, S>, step: f64, walker: &mut Walker<S>) -> Option<bool> {
        let Walker { state, log_density, rng } = walker;
        let proposal = match kind {
            Move::Propose(propose) => propose(state, rng)?,
            Move::Langevin(numbers, gradient) => diffuse(state, *numbers, gradient, step, rng)?,
            Move::Update(update) => {
                update(state, rng);
                *log_density = (self.log_density)(state);
                return Some(true);
            }
        };
        let proposed = (self.log_density)(&proposal.state);
        let accepted =
            proposed.is_finite() && rng.accepts(proposed - *log_density + proposal.log_ratio);
        if accepted {
            (*state, *log_density) = (proposal.state, proposed);
        }
        Some(accepted)
    }
}

/// One Euler step of the Langevin diffusion.
fn diffuse<S: Clone>(
    state: &S,
    numbers: fn(&mut S) -> &mut [f64],
    gradient: &Gradient<'_, S>,
    step: f64,
    rng: &mut Generator,
) -> Option<Proposal<S>> {
    let mut next = state.clone();
    let count = Some(numbers(&mut next).len()).filter(|&count| count > 0)?;
    let (mut here, mut there) = (vec![0.0; count], vec![0.0; count]);
    gradient(state, &mut here);
    let noise: Vec<f64> = (0..count).map(|_| rng.normal()).collect();
    for ((x, slope), z) in numbers(&mut next).iter_mut().zip(&here).zip(&noise) {
        *x += step * (0.5 * step * slope + z);
    }
    gradient(&next, &mut there);
    let returning = (0..count).map(|k| noise[k] + 0.5 * step * (here[k] + there[k]));
    let forward = -0.5 * noise.iter().map(|z| z * z).sum::<f64>();
    Some(
        Proposal::new(next).forward(forward).backward(-0.5 * returning.map(|z| z * z).sum::<f64>()),
    )
}

impl<S> fmt::Debug for ReversibleJump<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let moves: Vec<_> = self.moves.iter().map(|(name, _)| name).collect();
        f.debug_struct("ReversibleJump").field("moves", &moves).finish_non_exhaustive()
    }
}
