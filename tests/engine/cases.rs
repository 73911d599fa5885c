//! Seeded random grammars, compiled in several ways. `WIREGRAM_SEEDS` sets how many each test tries.

use fastrand::Rng;
use wiregram::{Grammar, Language};

use crate::model::{Features, Model};

pub const ALL_FEATURES: [Features; 8] = [
    Features::ContextFree,
    Features::Boolean,
    Features::Counted,
    Features::Lookahead,
    Features::Operators,
    Features::Variables,
    Features::Framing,
    Features::FramedLookahead,
];

/// Those whose parses can be listed.
pub const WITHOUT_VARIABLES: &[Features] = ALL_FEATURES.split_at(5).0;

pub struct Case {
    pub model: Model,
    pub grammar: Grammar,
    /// With no cache, the default one, and one that is full at once.
    pub languages: [Language; 3],
    pub random: Rng,
    pub label: String,
}

pub fn cases(features: &[Features], default_count: u64) -> impl Iterator<Item = Case> {
    let count =
        std::env::var("WIREGRAM_SEEDS").map_or(default_count, |count| count.parse().unwrap());
    (0..count)
        .flat_map(move |seed| features.iter().filter_map(move |&features| case(seed, features)))
}

fn case(seed: u64, features: Features) -> Option<Case> {
    let mut random = Rng::with_seed(seed);
    let model = Model::random(&mut random, features);
    let (grammar, captures) = (model.grammar(), model.captures());
    let builder =
        Language::builder(&grammar).start("r0").captures(captures.iter().map(String::as_str));
    if let Err(error) = builder.clone().build() {
        let is_expected = |fault| error.message().contains(fault);
        assert!(
            is_expected("recurses through a complement") || is_expected("comes before"),
            "{error}"
        );
        return None;
    }
    let languages =
        [0, 64 << 20, 12_000].map(|bytes| builder.clone().cache_bytes(bytes).build().unwrap());
    let label = format!("seed {seed}, {features:?}, captures {captures:?}\n{grammar}");
    Some(Case { model, grammar, languages, random, label })
}
