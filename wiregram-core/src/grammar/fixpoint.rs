//! Least fixed points over a graph.

use std::collections::VecDeque;

/// Starts every value at its default, and applies the monotone `update` until nothing changes.
/// `inputs` lists the nodes whose values a node's update reads.
pub(crate) fn least<T, I>(
    nodes: usize,
    inputs: impl Fn(usize) -> I,
    mut update: impl FnMut(usize, &[T]) -> T,
) -> Vec<T>
where
    T: Clone + Default + PartialEq,
    I: Iterator<Item = usize>,
{
    const END: usize = usize::MAX;
    // For each node, a linked list of those that read it.
    let (mut first_reader, mut readers) = (vec![END; nodes], Vec::with_capacity(2 * nodes));
    for node in 0..nodes {
        for input in inputs(node) {
            readers.push((node, first_reader[input]));
            first_reader[input] = readers.len() - 1;
        }
    }
    let mut values = vec![T::default(); nodes];
    let mut queue: VecDeque<usize> = (0..nodes).collect();
    let mut queued = vec![true; nodes];
    while let Some(node) = queue.pop_front() {
        queued[node] = false;
        let value = update(node, &values);
        if value == values[node] {
            continue;
        }
        values[node] = value;
        let mut link = first_reader[node];
        while let Some(&(reader, next)) = readers.get(link) {
            if !std::mem::replace(&mut queued[reader], true) {
                queue.push_back(reader);
            }
            link = next;
        }
    }
    values
}
