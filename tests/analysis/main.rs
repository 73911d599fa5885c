//! What can be learnt from a grammar without input.

mod findings;
mod generator;
