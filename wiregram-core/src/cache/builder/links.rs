//! Makes what leads from one state to another: transitions, answers and pops.

use std::sync::atomic::AtomicU8;

use super::Builder;
use crate::cache::closure::{Closure, Wants};
use crate::cache::continuation::{HOLE, StackId, Thread};
use crate::cache::graph::{
    Branch, Effects, Key, Link, MarkBlock, Pop, STRIDES_PER_TRANSITION, State, Transition,
};
use crate::cache::memory::{Operations, Push};
use crate::cache::question::{Answer, Outcome, Question};
use crate::cache::registers::Register;
use crate::cache::successor::Successor;
use crate::compile::Tag;
use crate::derive::FlawKind;

impl<'m> Builder<'m> {
    pub(in crate::cache) fn transition(
        &mut self,
        from: &'m State<'m>,
        class: u8,
    ) -> &'m Transition<'m> {
        let byte = from.class(class).iter().next().unwrap_or_default();
        let mut successor = Closure::of(&self.program, &mut self.stacks, from.key)
            .and_then(|closure| {
                Successor::of(
                    &self.program,
                    &closure,
                    &mut self.stacks,
                    closure.taking(byte),
                    from.undecided,
                )
            })
            .expect("it gave the state its classes");
        let push = self.shared_tail(&successor.threads).map(|tail| {
            for thread in &mut successor.threads {
                thread.stack = self.stacks.rebase(thread.stack, tail, HOLE);
            }
            Push {
                tail,
                depth: self.stacks.depth(tail),
                saved: self.stacks.registers(tail),
                regions: self.stacks.regions(tail),
            }
        });
        let target = self.state(Key::of(&successor.threads));
        let mut effects = self.effects(&successor);
        effects.passes_ending = from.ending.is_some() && target.ending.is_none();
        effects.ends_piece = from.releases_bytes
            && (!target.releases_bytes || effects.marks_stream || effects.passes_ending);
        effects.operations.push = push;
        if push.is_some() || target.depth > from.depth {
            effects.depth = push.map_or(0, |push| push.depth) + target.depth;
        }
        effects.operations.depth = match push {
            Some(push) => effects.depth.max(push.depth + self.unchecked_depth()),
            None if effects.depth > self.unchecked_depth() => effects.depth,
            None => 0,
        };
        let may_fuse = effects.may_fuse();
        self.arena.keep(Transition {
            target,
            strides: Link::new(),
            later_strides: Link::new(),
            leads_to_end: false.into(),
            traces_left: AtomicU8::new(if may_fuse { STRIDES_PER_TRANSITION } else { 0 }),
            short_traces_left: AtomicU8::new(STRIDES_PER_TRANSITION),
            plain: effects.mark_block().filter(|_| effects.operations.is_empty()),
            fused: effects.mark_block(),
            effects,
        })
    }

    fn effects(&mut self, successor: &Successor) -> Effects<'m> {
        let positions =
            self.arena.keep_all(successor.positions.iter().map(|&register| (register, 0)));
        let marks = self.arena.marks(&successor.marks);
        Effects {
            operations: Operations {
                marks: self.arena.keep_all(MarkBlock::split(marks).0),
                positions,
                push: None,
                depth: 0,
            },
            depth: 0,
            passes_ending: false,
            ends_piece: false,
            marks_stream: successor.marks_stream,
            resolves: successor.resolves,
            marks,
            fork: self.fork(&successor.fork),
            fork_marks: successor.fork.iter().map(|(_, tags)| tags.len() as u32).max().unwrap_or(0),
        }
    }

    fn fork(&mut self, histories: &[(u16, Vec<Tag>)]) -> Option<(u32, &'m [Branch<'m>])> {
        histories.first()?;
        let branch = |(history, tags): &(u16, Vec<Tag>)| Branch {
            history: *history,
            marks: self.arena.marks(tags),
        };
        let branches: Vec<_> = histories.iter().map(branch).collect();
        let branches = self.arena.keep_all(branches);
        self.unpublished.1.push(branches);
        self.forks += 1;
        Some((self.forks - 1, branches))
    }

    /// `from`, once `questions` have had this outcome.
    pub(in crate::cache) fn answered(
        &mut self,
        from: &State<'m>,
        questions: &[Question],
        outcome: Outcome,
        register: Register,
    ) -> &'m State<'m> {
        let new = questions.iter().map(|&question| Answer { question, outcome, register });
        let answers: Vec<Answer> = from.key.answers.iter().copied().chain(new).collect();
        self.state(Key { answers: &answers, ..from.key })
    }

    /// `None` if there are not enough registers for the tail.
    pub(in crate::cache) fn pop(
        &mut self,
        onto: &'m State<'m>,
        tail: StackId,
    ) -> Option<&'m Pop<'m>> {
        let moved = self.moved_to_hole(onto);
        let key =
            moved.as_ref().map_or(onto.key, |it| Key { rule: onto.rule, ..Key::of(&it.threads) });
        let (saved, mut used) = (self.stacks.registers(tail), self.registers_in_use(key));
        let mut restored: Vec<Option<Register>> = vec![None; saved.len()];
        let renamed = self.stacks.rename(tail, &mut |old, purpose| {
            let new = &mut restored[saved.iter().take_while(|&lower| lower < old).count()];
            *new = new.or_else(|| used.allocate(purpose.wanted_register()));
            new.unwrap_or(old)
        });
        let restored: Vec<Register> = restored.into_iter().collect::<Option<_>>()?;
        let whole = |&thread: &Thread| Thread {
            stack: self.stacks.rebase(thread.stack, HOLE, renamed),
            ..thread
        };
        let threads: Vec<Thread> = key.threads.iter().map(whole).collect();
        let target = self.state(Key { threads: &threads, ..key });
        let (effects, restored) =
            (moved.map(|it| self.effects(&it)), self.arena.keep_all(restored));
        let plain = effects
            .as_ref()
            .map_or(MarkBlock::new(&[]), |it| it.mark_block().filter(|_| it.operations.is_empty()));
        Some(self.arena.keep(Pop { tail, effects, plain, restored, target, next: Link::new() }))
    }

    /// The threads at the hole, if answers have left them nowhere else to go. Any number of counted
    /// elements can end at one position, and no state could hold all of their answers.
    fn moved_to_hole(&mut self, state: &State<'m>) -> Option<Successor> {
        state.key.answers.first()?;
        let closure = Closure::of(&self.program, &mut self.stacks, state.key).ok()?;
        let is_all = closure.deadlines.is_empty()
            && !closure.has_peeked
            && !self.program.has_ascents
            && closure.flaw.is_none_or(|flaw| flaw.kind() == FlawKind::RegionEnded)
            && closure.leaves.iter().all(|it| it.wants == Wants::Tail);
        // Otherwise the rule to name in a refusal depends on the tail.
        let keeps_rule = state.key.rule.is_some()
            || self.rules_under_way(state.key).all(|rule| rule.is_some() == state.rule.is_some());
        (is_all && keeps_rule).then_some(())?;
        Successor::of(
            &self.program,
            &closure,
            &mut self.stacks,
            closure.leaves.iter(),
            state.undecided,
        )
        .ok()
    }
}
