//! Lets a stride go on through the size that it ends at, if that size's field lies in it, or through
//! the start of a counter.

use super::Traced;
use crate::cache::field::{Field, FixedBits};
use crate::cache::graph::{
    Count, Counts, Deadline, Kind, MarkBlock, Query, State, StrideCounter, StrideSize, Work,
};
use crate::cache::machine::Machine;
use crate::cache::question::Outcome;
use crate::cache::registers::NOW;
use crate::grammar::ByteSet;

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

/// The stride begins at `from`. The builder adds the positions.
pub(super) fn of<'m>(
    machine: &Machine<'m>,
    from: &State<'m>,
    traced: &Traced<'m>,
) -> Option<StrideSize<'m>> {
    let Traced { stride, joined, .. } = traced;
    let Kind::Ask(query @ Query { work: Work::Size(work), .. }) = stride.target.kind else {
        return None;
    };
    let size = work.plain.as_ref()?;
    let offset = |register| match joined.positions.iter().rfind(|set| set.0 == register) {
        _ if register == NOW => Some(stride.length),
        set => set.map(|set| set.1.into()),
    };
    let taken =
        |lane| (0..=u8::MAX).filter(|&byte| stride.pattern.holds(lane, byte)).collect::<ByteSet>();
    let lanes: Vec<_> = (0..stride.length).map(taken).collect();
    let span = offset(size.field.0)?..offset(size.field.1)?;
    let field = Field::new(span.start, lanes.get(span.clone())?, size.format)?;
    let constant = i64::from(i32::try_from(size.constant).ok()?);
    let is_deadline = |region| traced.has_deadline(region);
    (joined.push.is_none() && joined.depth == 0 && size.region.is_none_or(is_deadline))
        .then_some(())?;

    let first = machine.answered(stride.target, query, Outcome::Yes)?;
    let blocks = joined.marks.iter().chain([&stride.marks]);
    let own: Vec<_> = blocks.flat_map(MarkBlock::as_slice).copied().collect();
    let skipped = machine.skip(first, query.result).and_then(|(at_first, after)| {
        let shifted = at_first.as_slice().iter().map(|mark| mark.shifted(stride.length));
        let marks: Vec<_> = own.iter().copied().chain(shifted).collect();
        Some((Counts::SkippedBytes, MarkBlock::new(&marks)?, after))
    });
    let (counts, marks, target) = match skipped {
        _ if size.counts_elements => (Counts::Elements, MarkBlock::new(&own)?, first),
        Some(skipped) => skipped,
        None => (Counts::Bytes, MarkBlock::new(&own)?, first),
    };
    let count = match target.kind {
        Kind::Ask(query @ &Query { work: Work::Another { counter }, result, .. })
            if result == counter =>
        {
            let answered = |outcome| machine.answered(target, query, outcome);
            Some(Count { counter, another: answered(Outcome::Yes)?, done: answered(Outcome::No)? })
        }
        _ => None,
    };
    // The hot loop goes on with the deadlines that it has, and the end of these bytes.
    let is_known = |deadline: &Deadline<'_>| match deadline.register {
        end if end == query.result => matches!(counts, Counts::Bytes),
        register => is_deadline(register),
    };
    let targets = count.map_or([target; 2], |it| [it.another, it.done]);
    targets.iter().all(|state| state.deadlines.iter().all(is_known)).then_some(())?;
    if matches!(counts, Counts::SkippedBytes) && !targets[1].goes_on() {
        machine.note_last_size();
    }
    let repeats = matches!(counts, Counts::SkippedBytes)
        && !field.is_decimal
        && std::ptr::eq(targets[0], from);
    Some(StrideSize {
        pattern: stride.pattern,
        length: stride.length,
        least: (1 - constant).max(0) as u64,
        beyond: constant + stride.length as i64,
        counts,
        list: FixedBits::new(&lanes).filter(|_| repeats),
        field,
        result: query.result,
        marks,
        positions: Default::default(),
        target,
        count,
        next: Default::default(),
    })
}
