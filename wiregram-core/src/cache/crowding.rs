//! Names the rules that make the states too many.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashSet};

use super::machine::Machine;

const MAX_NAMED: usize = 3;

/// A rule multiplies the states by the number of ways in which they differ inside it.
pub(super) fn cause(machine: &Machine<'_>) -> String {
    let (program, hasher) = (&machine.program, DefaultHashBuilder::default());
    let mut forms: HashSet<(u32, u64)> = HashSet::new();
    let mut in_state: HashMap<u32, u64> = HashMap::new();
    for (_, state) in &machine.states {
        for thread in state.key.threads {
            let form = in_state.entry(program.notes(thread.place.term).rule).or_default();
            *form = hasher.hash_one((*form, thread.place, thread.stack));
        }
        forms.extend(in_state.drain());
    }
    let mut counts: Vec<_> = program.labels.iter().map(|label| (0usize, label)).collect();
    for (rule, _) in forms {
        counts.get_mut(rule as usize).into_iter().for_each(|(count, _)| *count += 1);
    }
    counts.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
    let most = counts.first().map_or(0, |&(count, _)| count);
    let named = counts.iter().take(MAX_NAMED).filter(|(count, _)| *count > most / 4);
    let named: Vec<_> = named.map(|(count, label)| format!("{count} ways in `{label}`")).collect();
    match named.is_empty() {
        true => "the cache has no room for states".to_owned(),
        false => format!("the states multiply, differing in {}", named.join(", ")),
    }
}
