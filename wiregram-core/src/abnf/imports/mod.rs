//! Finds the rules that a grammar takes from RFCs.
//!
//! [`leads`] reads what a text says of where its rules come from, [`shelf`] holds the RFCs that were
//! asked for, and [`search`] picks a definition for one gap. This module goes from gap to gap.

mod leads;
mod passages;
mod report;
mod search;
mod shelf;

use std::collections::{BTreeMap, VecDeque};

use hashbrown::{HashMap, HashSet};

use crate::grammar::{Fillings, Gap, GapKey, GapKind, Grammar, GrammarError, supplier};
pub use report::RfcImport;
use search::{Outcome, Place};
use shelf::Shelf;

impl Grammar {
    /// Takes in the rules that this grammar needs from RFCs, and those that they need in turn.
    ///
    /// `text_of` gives the plain text of an RFC, if you have it. It is asked at most once for each
    /// number, and only for RFCs that the texts lead to. Own rules and [`import`](Self::import)s win.
    /// The result tells which RFC supplied what. Where definitions differ, or a cited RFC is missing,
    /// there is also a [warning](Self::warnings).
    ///
    /// ```
    /// let mut grammar = wiregram::Grammar::from_abnf(r#"
    ///     hello = "HELLO " name
    ///     name  = <word, see RFC 99001>
    /// "#)?;
    /// // With a folder: |number| std::fs::read(format!("rfcs/rfc{number}.txt")).ok()
    /// let imports = grammar.import_rfcs(|number| (number == 99001).then(|| "word = 1*ALPHA".into()));
    /// assert_eq!((imports[0].rule(), imports[0].rfc(), imports[0].is_guess()), ("word", 99001, false));
    /// assert!(grammar.compile("hello", [])?.parse("HELLO ann").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn import_rfcs(
        &mut self,
        mut text_of: impl FnMut(u32) -> Option<Vec<u8>>,
    ) -> Vec<RfcImport> {
        let mut walk = Walk::new(Shelf::new(self.given(), &mut text_of));
        while let Some((home, gap)) = walk.pending.pop_front() {
            walk.fill(home, &gap);
        }
        *self = Self::linked(walk.grammars());
        walk.imports
    }
}

struct Walk<'a> {
    shelf: Shelf<'a>,
    pending: VecDeque<(usize, Gap)>,
    queued: HashSet<(usize, GapKey)>,
    /// For each document in use, which of its rules are.
    reached: BTreeMap<usize, Vec<bool>>,
    /// The documents whose rules the importer adds to.
    extended: HashSet<usize>,
    fillings: HashMap<usize, Vec<(GapKey, Place)>>,
    imports: Vec<RfcImport>,
    warnings: Vec<GrammarError>,
}

impl<'a> Walk<'a> {
    fn new(shelf: Shelf<'a>) -> Self {
        let mut walk = Self {
            shelf,
            pending: VecDeque::new(),
            queued: HashSet::new(),
            reached: BTreeMap::new(),
            extended: HashSet::new(),
            fillings: HashMap::new(),
            imports: Vec::new(),
            warnings: Vec::new(),
        };
        (0..walk.shelf.given().len()).for_each(|document| walk.take_all(document));
        walk
    }

    fn take_all(&mut self, document: usize) {
        self.reached.entry(document).or_default();
        let count = self.shelf.get(document).grammar().rules().len();
        (0..count).for_each(|rule| self.take(Place { document, rule }));
    }

    fn take(&mut self, Place { document, rule }: Place) {
        let held = self.shelf.get(document);
        let (grammar, reached) = (held.grammar(), self.reached.entry(document).or_default());
        reached.resize(grammar.rules().len(), false);
        let rules = grammar.mark_reached(rule, reached);
        let gaps = rules.into_iter().flat_map(|rule| grammar.gaps_in(rule));
        let fresh = gaps.filter(|gap| self.queued.insert((document, gap.key.clone())));
        self.pending.extend(fresh.map(|gap| (document, gap)));
    }

    fn fill(&mut self, home: usize, gap: &Gap) {
        let given = self.shelf.given();
        let is_given = home < given.len();
        // For an RFC that was found, only the imports count: the importer's names may mean anything.
        let passed_over = if is_given { home } else { 0 };
        if gap.kind != GapKind::Described
            && supplier(given, passed_over, &gap.name, gap.cited).is_some()
        {
            return;
        }
        let outcome = search::search(&mut self.shelf, home, gap);
        let is_stated = matches!(&outcome, Outcome::Found(found) if !found.is_guess());
        let own = self.shelf.get(0);
        if !is_given
            && !is_stated
            && matches!(gap.kind, GapKind::Missing | GapKind::Base)
            && own.number.is_none()
            && let Some(rule) = own.definition(&gap.name)
        {
            self.fillings
                .entry(home)
                .or_default()
                .push((gap.key.clone(), Place { document: 0, rule }));
            return;
        }
        self.warnings.extend(report::warning(gap, &outcome));
        let Outcome::Found(found) = outcome else { return };
        let import = RfcImport::new(gap, self.shelf.get(home).number, &found);
        if !self.imports.contains(&import) {
            self.imports.push(import);
        }
        self.fillings.entry(home).or_default().push((gap.key.clone(), found.place));
        self.take(found.place);
        // An extension is parsed from the start rules of the protocol that it extends.
        if gap.kind == GapKind::Base && (home == 0 || self.extended.contains(&home)) {
            self.extended.insert(found.place.document);
            self.take_all(found.place.document);
        }
    }

    /// What to link: the given grammars, and what is in use of the RFCs.
    fn grammars(&self) -> Vec<Grammar> {
        let position: HashMap<usize, usize> = self.reached.keys().copied().zip(0..).collect();
        let filling = |(key, Place { document, rule }): &(GapKey, Place)| {
            let name = self.shelf.get(*document).grammar().rules()[*rule].name.clone();
            (key.clone(), (position[document], name))
        };
        let grammar = |(&document, reached): (&usize, &Vec<bool>)| {
            let (held, is_found) = (self.shelf.get(document), document >= self.shelf.given().len());
            let mut grammar =
                if is_found { held.grammar().excerpt(reached) } else { held.grammar().clone() };
            let of_gap = self.fillings.get(&document).into_iter().flatten().map(filling).collect();
            let warnings = if document == 0 { self.warnings.clone() } else { Vec::new() };
            grammar.fillings = Fillings { of_gap, is_found, warnings };
            grammar
        };
        self.reached.iter().map(grammar).collect()
    }
}
