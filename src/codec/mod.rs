//! Any grammar as a tokio codec.

mod frames;

pub use frames::{FrameCodec, MapCodec};
