//! Drops the parts of a derivative that can no longer lead to a parse.

use super::state::{Caller, CallerId, Context, ContextId, NO_CALLER, ROOT, Role, State, Thread};

impl State {
    /// Which contexts lie between one of `threads` and the root. `nothing & p` is `nothing`, so a
    /// filter counts only while both of its sides do.
    pub(super) fn live_contexts(&self, threads: &[Thread]) -> Vec<bool> {
        let count = self.contexts.len();
        // How many sides each context still lacks before something inside can complete it.
        let mut lacks = vec![1u8; count];
        for caller in self.callers.iter().filter(|caller| caller.role == Role::Required) {
            lacks[caller.place.context as usize] = 2;
        }
        let mut fed: Vec<ContextId> = Vec::new();
        let mut feed = |context: ContextId, sides: u8, fed: &mut Vec<ContextId>| {
            let lacking = &mut lacks[context as usize];
            if *lacking > 0 {
                *lacking = lacking.saturating_sub(sides);
                fed.extend((*lacking == 0).then_some(context));
            }
        };
        threads.iter().for_each(|thread| feed(thread.place.context, u8::MAX, &mut fed));
        // Each waiting context, with one that it waits for.
        let mut waits: Vec<(ContextId, ContextId)> = Vec::new();
        while let Some(context) = fed.pop() {
            for caller in self.callers_of(context) {
                waits.push((caller.place.context, context));
                if caller.role != Role::Forbidden {
                    feed(caller.place.context, 1, &mut fed);
                }
            }
        }
        waits.sort_unstable();
        let (mut live, mut pending) = (vec![false; count], vec![ROOT]);
        while let Some(context) = pending.pop() {
            if lacks[context as usize] == 0 && !std::mem::replace(&mut live[context as usize], true)
            {
                let first = waits.partition_point(|wait| wait.0 < context);
                pending.extend(
                    waits[first..].iter().take_while(|wait| wait.0 == context).map(|wait| wait.1),
                );
            }
        }
        live
    }

    pub(super) fn collect(&mut self) {
        let live = self.live_contexts(&self.threads);
        let mut kept = 0;
        let renumber = |&is_live: &bool| is_live.then(|| (kept, kept += 1).0);
        let new_ids: Vec<Option<ContextId>> = live.iter().map(renumber).collect();
        let (mut contexts, mut callers) = (Vec::<Context>::new(), Vec::<Caller>::new());
        for id in (0..).zip(&live).filter_map(|(id, &is_live)| is_live.then_some(id)) {
            let mut next = NO_CALLER;
            for mut caller in self.callers_of(id).copied() {
                let Some(context) = new_ids[caller.place.context as usize] else { continue };
                caller.place.context = context;
                caller.next = std::mem::replace(&mut next, callers.len() as CallerId);
                callers.push(caller);
            }
            contexts.push(Context { first_caller: next, ..*self.context(id) });
        }
        if contexts.is_empty() {
            contexts.push(*self.context(ROOT));
        }
        self.threads.retain_mut(|thread| {
            new_ids[thread.place.context as usize]
                .map(|context| thread.place.context = context)
                .is_some()
        });
        (self.contexts, self.callers) = (contexts, callers);
    }
}
