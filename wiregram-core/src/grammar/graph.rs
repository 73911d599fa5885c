//! Cycles in a directed graph, found without recursion.

/// The strongly connected components of a graph on the nodes `0..n`.
pub(crate) struct Components {
    /// Each node's component. An edge never leads to a higher number.
    pub(crate) component: Vec<u32>,
    /// Whether the node lies on a cycle.
    pub(crate) cyclic: Vec<bool>,
    /// The nodes, each after those that it leads to, cycles aside.
    pub(crate) order: Vec<usize>,
}

impl Components {
    /// Tarjan's algorithm. `successors` appends a node's successors to the list it is given.
    pub(crate) fn of(nodes: usize, successors: impl FnMut(usize, &mut Vec<usize>)) -> Self {
        Self::reached_from((0..nodes).rev().collect(), nodes, successors)
    }

    /// The same, for the part of the graph that `roots` lead to.
    pub(crate) fn reached_from(
        roots: Vec<usize>,
        nodes: usize,
        mut successors: impl FnMut(usize, &mut Vec<usize>),
    ) -> Self {
        const UNSET: u32 = u32::MAX;
        let mut found =
            Self { component: vec![UNSET; nodes], cyclic: vec![false; nodes], order: Vec::new() };
        // A node's height on `open`, and the lowest height that it reaches.
        let (mut height, mut low) = (vec![UNSET; nodes], vec![UNSET; nodes]);
        let (mut open, mut path) = (Vec::new(), Vec::<(usize, usize)>::new());
        let mut edges = roots;
        let mut count = 0;
        loop {
            if let Some(&(node, _)) = path.last().filter(|&&(_, first)| edges.len() == first) {
                path.pop();
                if low[node] == height[node] {
                    let several = open.len() > height[node] as usize + 1;
                    for member in open.drain(height[node] as usize..).rev() {
                        found.component[member] = count;
                        found.cyclic[member] |= several;
                        found.order.push(member);
                    }
                    count += 1;
                } else if let Some(&(parent, _)) = path.last() {
                    low[parent] = low[parent].min(low[node]);
                }
                continue;
            }
            let Some(next) = edges.pop() else { return found };
            if height[next] == UNSET {
                height[next] = open.len() as u32;
                low[next] = height[next];
                open.push(next);
                path.push((next, edges.len()));
                successors(next, &mut edges);
            } else if let Some(&(node, _)) = path.last().filter(|_| found.component[next] == UNSET)
            {
                low[node] = low[node].min(height[next]);
                found.cyclic[node] |= node == next;
            }
        }
    }

    /// Given an edge from `from` to `to`: whether it lies on a cycle.
    pub(crate) fn together(&self, from: usize, to: usize) -> bool {
        self.component[from] == self.component[to]
    }
}
