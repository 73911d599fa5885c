//! Lets a stride go on through the size that it ends at, if that size's field lies in it, or through
//! the start of a counter.

use super::Traced;
use crate::cache::field::{Field, FixedBits};
use crate::cache::graph::{
    Count, Counts, Deadline, Kind, Lead, List, MarkBlock, Query, REFUSED, Span, State, Stride,
    StrideCounter, StrideSize, Work,
};
use crate::cache::lanes::{Pattern, WINDOW};
use crate::cache::machine::Machine;
use crate::cache::question::Outcome;
use crate::cache::registers::NOW;

pub(super) fn counter<'m>(machine: &Machine<'m>, traced: &Traced<'m>) -> Option<StrideCounter<'m>> {
    let asking = traced.stride.target;
    let Kind::Ask(query @ &Query { work: Work::Count { left, of_bytes: true }, result, .. }) =
        asking.kind
    else {
        return None;
    };
    let target = machine.answered(asking, query, Outcome::Yes)?;
    let is_known = |it: &Deadline<'_>| it.register == result || traced.has_deadline(it.register);
    target.deadlines.iter().all(is_known).then_some(StrideCounter { bytes: left, result, target })
}

/// `trace_from` follows the same bytes from another state. The builder adds the positions.
pub(super) fn of<'m>(
    machine: &Machine<'m>,
    traced: &Traced<'m>,
    trace_from: impl FnOnce(&'m State<'m>) -> Option<Traced<'m>>,
) -> Option<StrideSize<'m>> {
    let size = once(machine, traced)?;
    Some(StrideSize { list: list(machine, traced, &size, trace_from), ..size })
}

/// If the same bytes would be taken again and again where the size leads, perhaps with other marks.
fn list<'m>(
    machine: &Machine<'m>,
    traced: &Traced<'m>,
    size: &StrideSize<'m>,
    trace_from: impl FnOnce(&'m State<'m>) -> Option<Traced<'m>>,
) -> Option<List> {
    (matches!(size.counts, Counts::SkippedBytes) && !size.field.is_decimal).then_some(())?;
    let lanes = traced.lanes();
    let bits = FixedBits::new(&lanes)?;
    let again = trace_from(size.count.map_or(size.target, |count| count.another))?;
    let later = once(machine, &again)?;
    let is_alike = std::ptr::eq(later.target, size.target)
        && (later.field, later.span, later.result) == (size.field, size.span, size.result)
        && matches!(later.counts, Counts::SkippedBytes)
        && again.joined.positions == traced.joined.positions
        && again.lanes() == lanes;
    let few_marks = MarkBlock::new(later.marks.as_slice()).filter(|_| size.field.is_word());
    is_alike.then_some(List { bits, marks: later.marks, few_marks })
}

fn once<'m>(machine: &Machine<'m>, traced: &Traced<'m>) -> Option<StrideSize<'m>> {
    let Traced { stride, joined, .. } = traced;
    let Kind::Ask(query @ Query { work: Work::Size(work), .. }) = stride.target.kind else {
        return None;
    };
    let size = work.plain.as_ref()?;
    let offset = |register| match joined.positions.iter().rfind(|set| set.0 == register) {
        _ if register == NOW => Some(stride.length),
        set => set.map(|set| set.1.into()),
    };
    let span = offset(size.field.0)?..offset(size.field.1)?;
    let field = Field::new(span.start, traced.lanes().get(span.clone())?, size.format)?;
    let constant = i64::from(i32::try_from(size.constant).ok()?);
    let is_deadline = |region| traced.has_deadline(region);
    (joined.push.is_none() && joined.depth == 0 && size.region.is_none_or(is_deadline))
        .then_some(())?;

    let first = machine.answered(stride.target, query, Outcome::Yes)?;
    let blocks = joined.marks.iter().chain([&stride.marks]);
    let own: Vec<_> = blocks.flat_map(MarkBlock::as_slice).copied().collect();
    let with_own = |at_first: MarkBlock| {
        let shifted = at_first.as_slice().iter().map(|mark| mark.shifted(stride.length));
        MarkBlock::new(&Vec::from_iter(own.iter().copied().chain(shifted)))
    };
    let (mut pattern, mut length) = (stride.pattern, stride.length);
    let (counts, marks, target) = if size.counts_elements {
        let count = count_off(machine, first).filter(|it| it.counter == query.result)?;
        (Counts::Elements, MarkBlock::new(&own)?, count.another)
    } else if let Some((at_first, after)) = machine.skip(first, query.result)
        && let Some(marks) = with_own(at_first)
    {
        (Counts::SkippedBytes, marks, after)
    } else if let Some((longer, at_first, run)) = into_run(machine, stride, first)
        && let Some(marks) = with_own(at_first)
    {
        (pattern, length) = (longer, length + 1);
        (Counts::Bytes, marks, run)
    } else {
        (Counts::Bytes, MarkBlock::new(&own)?, first)
    };
    let count = count_off(machine, target);
    // The hot loop goes on with the deadlines that it has, and the end of these bytes.
    let is_known = |deadline: &Deadline<'_>| match deadline.register {
        end if end == query.result => matches!(counts, Counts::Bytes),
        register => is_deadline(register),
    };
    let targets = count.map_or([target; 2], |it| [it.another, it.done]);
    let mut passed = targets.into_iter().chain((length > stride.length).then_some(first));
    passed.all(|state| state.deadlines.iter().all(is_known)).then_some(())?;
    if matches!(counts, Counts::SkippedBytes) && !targets[1].goes_on() {
        machine.note_last_size();
    }
    Some(StrideSize {
        pattern,
        length,
        span: Span { least: (1 - constant).max(0) as u64, beyond: constant + stride.length as i64 },
        counts,
        list: None,
        field,
        result: query.result,
        marks,
        positions: Default::default(),
        target,
        count,
        next: Default::default(),
    })
}

/// If the state counts off an element in place.
fn count_off<'m>(machine: &Machine<'m>, state: &'m State<'m>) -> Option<Count<'m>> {
    let Kind::Ask(query @ &Query { work: Work::Another { counter }, result, .. }) = state.kind
    else {
        return None;
    };
    let answered = |outcome| machine.answered(state, query, outcome).filter(|_| result == counter);
    Some(Count { counter, another: answered(Outcome::Yes)?, done: answered(Outcome::No)? })
}

/// If all bytes that `first` takes lead alike into a run: the stride's pattern with one of them after it, their
/// marks, and the state of the run.
fn into_run<'m>(
    machine: &Machine<'m>,
    stride: &Stride<'m>,
    first: &'m State<'m>,
) -> Option<(Pattern, MarkBlock, &'m State<'m>)> {
    let (set, mut pattern) = (first.expected, stride.pattern);
    let is_one_class = first.transitions.len() == 2 && stride.length < WINDOW;
    let transition = is_one_class.then(|| machine.transition(first, REFUSED + 1))??;
    let is_run = matches!(transition.target.lead, Lead::Run(_) | Lead::RunWithGaps(_));
    let covered = pattern.require(stride.length, set, set.iter().next()?)?;
    (is_run && covered == set.len()).then_some((pattern, transition.plain?, transition.target))
}
