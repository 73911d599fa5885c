//! The hot loop: runs, strides and plain edges, for as long as they are all that is needed.

use super::graph::{MARKS_AT_ONCE, MarkBlock, State, Stride};
use super::lanes::Lanes;
use crate::compile::Mark;

/// Where a sprint begins and ends.
#[derive(Clone, Copy)]
pub(super) struct Footing<'m> {
    pub(super) state: &'m State<'m>,
    pub(super) position: usize,
    /// How many marks are written.
    pub(super) written: usize,
}

#[inline(always)]
pub(super) fn sprint<'m, L: Lanes>(
    lanes: L,
    from: Footing<'m>,
    input: &[u8],
    marks: &mut [Mark],
) -> Footing<'m> {
    let Footing { mut state, mut position, mut written } = from;
    'next: loop {
        if let Some(run) = state.run {
            position = lanes.skip(run, input, position);
        }
        let Some(room) = marks.get_mut(written..written + MARKS_AT_ONCE) else { break };
        macro_rules! take {
            ($marks:expr, $length:expr, $target:expr) => {{
                let block: &MarkBlock = $marks;
                room.copy_from_slice(&block.marks.map(|mark| mark.shifted(position)));
                (state, position, written) = ($target, position + $length, written + block.len);
                continue 'next;
            }};
        }
        let window = lanes.window(input, position);
        if let Some(window) = window {
            for favourite in &state.favourites {
                let Some(stride) = favourite.get() else { break };
                if fits(lanes, stride, window, input, position) {
                    take!(&stride.marks, stride.last as usize + 1, stride.target);
                }
            }
        }
        let Some(&byte) = input.get(position) else { break };
        let class = usize::from(state.class_of[usize::from(byte)]);
        let Some(edge) = state.edges.get(class).and_then(|slot| slot.get()) else { break };
        if let Some(window) = window {
            let mut next = edge.strides.get();
            while let Some(stride) = next {
                if fits(lanes, stride, window, input, position) {
                    take!(&stride.marks, stride.last as usize + 1, stride.target);
                }
                next = stride.next.get();
            }
            if edge.wants_trace(input.len() - position) {
                break;
            }
        }
        let Some(plain) = &edge.plain else { break };
        take!(plain, 1, edge.target);
    }
    Footing { state, position, written }
}

#[inline(always)]
fn fits<L: Lanes>(
    lanes: L,
    stride: &Stride<'_>,
    window: L::Window,
    input: &[u8],
    position: usize,
) -> bool {
    let has_last_class = |&byte: &u8| stride.last_class_of[usize::from(byte)] == stride.last_class;
    lanes.fits(window, &stride.pattern)
        && input.get(position + stride.last as usize).is_some_and(has_last_class)
}
