//! The codec for any grammar, at the root of the crate.

use std::fmt::Debug;
use std::time::Duration;

use tokio_util::codec::Decoder;
use wiregram::{Deadlines, Error, Frame, FrameCodec, Language, Limits, MapCodec};

use super::Auto;

functions! {
    Deadlines::max_frame_time(this: Deadlines, time: Duration) -> Deadlines;
    Deadlines::max_idle_time(this: Deadlines, time: Duration) -> Deadlines;
    Deadlines::max_frames_per_turn(this: Deadlines, frames: u32) -> Deadlines;
    FrameCodec::with_limits(this: FrameCodec, limits: Limits) -> FrameCodec;
    FrameCodec::set_language(this: &mut FrameCodec, language: &Language);
    FrameCodec::set_start(this: &mut FrameCodec, start: usize);
    FrameCodec::map[T, F: FnMut(Frame) -> Result<T, Error>](this: FrameCodec, reduction: F)
        -> MapCodec<F>;
    MapCodec::frames_mut[T, F: FnMut(Frame) -> Result<T, Error>](this: &mut MapCodec<F>)
        -> &mut FrameCodec;
}

traits! {
    Deadlines => [Clone + Copy + Debug + PartialEq + Eq + Default + Auto];
    FrameCodec => [Send + Sync + Unpin + Clone + Debug + Decoder<Item = Frame, Error = Error>];
    MapCodec<F> where [F: Send] => [Send];
    MapCodec<F> where [F: Sync] => [Sync];
    MapCodec<F> where [F: Unpin] => [Unpin];
    MapCodec<F> where [F: Clone] => [Clone];
    MapCodec<F> where [T, F: FnMut(Frame) -> Result<T, Error>] => [Decoder<Item = T, Error = Error>];
    MapCodec<F> where [F] => [Debug];
}
