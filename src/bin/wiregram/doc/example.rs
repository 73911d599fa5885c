//! A generated input that people can read.

use wiregram::analysis::Generator;
use wiregram::{Grammar, GrammarError};

const CANDIDATES: usize = 12;
const SIZE: usize = 24;

pub fn of(grammar: &Grammar, rule: &str) -> Result<Vec<u8>, GrammarError> {
    let mut generator = Generator::new(grammar, rule, 0)?.size(SIZE);
    let first = generator.generate()?;
    let others = (1..CANDIDATES).map_while(|_| generator.generate().ok());
    Ok(others.fold(first, |best, next| std::cmp::min_by_key(best, next, |it| awkwardness(it))))
}

fn awkwardness(input: &[u8]) -> (bool, usize) {
    let cost = |byte: &u8| match byte {
        _ if byte.is_ascii_alphanumeric() => 0,
        b' '..=b'~' | b'\r' | b'\n' => 1,
        _ => 6,
    };
    (input.is_empty(), input.iter().map(cost).sum::<usize>() + input.len().abs_diff(SIZE / 2))
}
