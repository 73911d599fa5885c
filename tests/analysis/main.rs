//! What can be learnt from a grammar without input.

mod certificate;
mod findings;
mod generator;
mod notes;
