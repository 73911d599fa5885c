//! Any grammar as a tokio codec.

mod frames;
mod timed;

pub use frames::{FrameCodec, MapCodec};
pub use timed::{Deadlines, Timed};
