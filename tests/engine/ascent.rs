//! Memoized recursive ascent: one function for each LR(0) state, which shifts by calling the next and
//! reduces by returning. Left recursion needs nothing special. Only where empty rules let a function
//! call itself at the same place is the whole repeated until nothing more is found.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::model::{Model, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Symbol {
    Byte(u8),
    Rule(usize),
}

/// A production, and the place of the dot in it.
type Item = (usize, usize);
type State = BTreeSet<Item>;
/// Items of a state whose rest matches, and where it ends.
type Matches = BTreeSet<(Item, usize)>;

#[derive(Default)]
struct Productions {
    list: Vec<(usize, Vec<Symbol>)>,
    rules: usize,
}

impl Productions {
    fn rule(&mut self, alternatives: impl FnOnce(Symbol) -> Vec<Vec<Symbol>>) -> Symbol {
        let rule = self.rules;
        self.rules += 1;
        self.list
            .extend(alternatives(Symbol::Rule(rule)).into_iter().map(|symbols| (rule, symbols)));
        Symbol::Rule(rule)
    }

    fn symbol(&mut self, term: &Term, longest: usize) -> Symbol {
        let alternatives = match term {
            Term::Rule(rule) => return Symbol::Rule(*rule),
            Term::Bytes(bytes) => bytes.iter().map(|&byte| vec![Symbol::Byte(byte)]).collect(),
            Term::Sequence(parts) => {
                vec![parts.iter().map(|part| self.symbol(part, longest)).collect()]
            }
            Term::Choice(parts) => {
                parts.iter().map(|part| vec![self.symbol(part, longest)]).collect()
            }
            Term::Repeat(body, min, max) => {
                let body = self.symbol(body, longest);
                match max.filter(|&max| max < longest) {
                    Some(max) => (*min..=max).map(|count| vec![body; count]).collect(),
                    None => return self.rule(|itself| vec![vec![body; *min], vec![itself, body]]),
                }
            }
            _ => panic!("not context-free"),
        };
        self.rule(|_| alternatives)
    }
}

struct Ascent<'a> {
    productions: Vec<(usize, Vec<Symbol>)>,
    input: &'a [u8],
    known: HashMap<(State, usize), Matches>,
    entered: HashSet<(State, usize)>,
    grew: bool,
}

pub fn accepts(model: &Model, input: &[u8]) -> bool {
    let mut productions = Productions { rules: model.rules.len(), ..Default::default() };
    for (rule, term) in model.rules.iter().enumerate() {
        let body = productions.symbol(term, input.len());
        productions.list.push((rule, vec![body]));
    }
    productions.rule(|_| vec![vec![Symbol::Rule(0)]]);
    let start = (productions.list.len() - 1, 0);
    let (known, entered) = Default::default();
    let mut ascent = Ascent { productions: productions.list, input, known, entered, grew: false };
    loop {
        ascent.entered.clear();
        let matches = ascent.enter(State::from([start]), 0);
        if !std::mem::take(&mut ascent.grew) {
            return matches.contains(&(start, input.len()));
        }
    }
}

impl Ascent<'_> {
    fn next(&self, (production, dot): Item) -> Option<Symbol> {
        self.productions[production].1.get(dot).copied()
    }

    /// The items at the start of every rule that `state` waits for.
    fn predicted(&self, state: &State) -> State {
        let (mut predicted, mut pending) = (State::new(), Vec::from_iter(state.iter().copied()));
        while let Some(item) = pending.pop() {
            let begins =
                |&index: &usize| self.next(item) == Some(Symbol::Rule(self.productions[index].0));
            let items = (0..self.productions.len()).filter(begins).map(|index| (index, 0));
            pending.extend(items.filter(|&item| predicted.insert(item)));
        }
        predicted
    }

    fn enter(&mut self, state: State, at: usize) -> Matches {
        let key = (state, at);
        if self.entered.insert(key.clone()) {
            let matches = self.search(&key.0, at);
            let known = self.known.entry(key.clone()).or_default();
            self.grew |= !matches.is_subset(known);
            known.extend(matches);
        }
        self.known.get(&key).cloned().unwrap_or_default()
    }

    fn search(&mut self, state: &State, at: usize) -> Matches {
        let predicted = self.predicted(state);
        let head = |ascent: &Self, item: Item| Symbol::Rule(ascent.productions[item.0].0);
        let mut matches: Matches = state
            .iter()
            .filter(|&&item| self.next(item).is_none())
            .map(|&item| (item, at))
            .collect();
        // The symbols found to begin here, and where they end.
        let empty = predicted.iter().filter(|&&item| self.next(item).is_none());
        let mut found: Vec<_> = empty.map(|&item| (head(self, item), at)).collect();
        found.extend(self.input.get(at).map(|&byte| (Symbol::Byte(byte), at + 1)));
        let mut seen = HashSet::new();
        while let Some((symbol, end)) = found.pop() {
            let shifted = state.union(&predicted).filter(|&&item| self.next(item) == Some(symbol));
            let next: State = shifted.map(|&(production, dot)| (production, dot + 1)).collect();
            if next.is_empty() || !seen.insert((symbol, end)) {
                continue;
            }
            for ((production, dot), end) in self.enter(next, end) {
                let item = (production, dot - 1);
                matches.extend(state.contains(&item).then_some((item, end)));
                found.extend(predicted.contains(&item).then(|| (head(self, item), end)));
            }
        }
        matches
    }
}
