//! Any grammar as a tokio codec.

mod events;
mod frames;
mod timed;

pub use events::EventCodec;
pub use frames::{FrameCodec, MapCodec};
pub use timed::{Deadlines, Timed};
