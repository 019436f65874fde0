//! The tests of the `mcmc-bugs` command. `MCMC_FULL` runs every case, optimised.

mod cases;
mod command;
mod differential;
mod harness;
mod messages;
mod properties;
mod translation;
mod winbugs;
