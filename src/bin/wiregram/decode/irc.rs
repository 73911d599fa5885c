//! IRC messages as JSON.

use super::Options;
use crate::input::Input;
use crate::{Failure, Output};

pub fn run(_: &Options, _: Input, _: &mut Output) -> Result<(), Failure> {
    Err("this build has no IRC decoder".into())
}
