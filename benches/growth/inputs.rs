//! Seeded inputs of a given size.

use fastrand::Rng;

fn word(random: &mut Rng) -> String {
    (0..random.usize(3..10)).map(|_| random.lowercase()).chain(['x']).collect()
}

/// An indented array of records.
pub fn json(bytes: usize) -> String {
    let (mut random, mut records, mut size) = (Rng::with_seed(1), Vec::new(), 0);
    while size < bytes {
        let tags: Vec<String> = (0..random.usize(..5)).map(|_| word(&mut random)).collect();
        let record = serde_json::json!({
            "id": random.u32(..),
            "name": format!("{} \"{}\" é", word(&mut random), word(&mut random)),
            "place": { "lat": random.f64() * 90.0, "known": random.bool(), "note": null },
            "tags": tags,
        });
        records.push(format!("{record:#}"));
        size += records[records.len() - 1].len() + 2;
    }
    format!("[{}]", records.join(",\n"))
}

/// What each capital stands for in `script.abnf`. The first choice ends the recursion.
const SHAPES: [(&str, &[&str]); 5] = [
    (
        "I",
        &[
            "import W :: W { W , W } ;",
            "fn W ( W : T , P : T ) -> T { S S S S }",
            "fn W < W : W > ( ) { S S }",
            "record W { W : T ; W : T ; }",
            "enum W { W , W ( T , T ) }",
            "impl W : T { fn W ( W : T = E ) { S S } }",
            "const W : T = E ;",
        ],
    ),
    (
        "S",
        &[
            "W = E ;",
            "let P = E ;",
            "let W : T = E ;",
            "W . W ( E , E ) ;",
            "W [ E ] += E ;",
            "if ( E ) { S S } else { S }",
            "while ( E ) { S S }",
            "for ( P : E ) { S }",
            "match ( E ) { P => S P if ( E ) => { S } }",
            "try { S } catch ( W : T ) { throw E ; }",
            "return E ;",
        ],
    ),
    (
        "E",
        &[
            "W",
            "W",
            "W",
            "N",
            "\"text\"",
            "true",
            "E + E",
            "E * E",
            "E == E",
            "E && E",
            "E << E",
            "E ^ E",
            "! E",
            "( E )",
            "W ( E , E )",
            "W . W",
            "W [ E ]",
            "[ E , E ]",
            "( E ? E : E )",
            "W ( \\ W -> E )",
            "${ W : E }",
        ],
    ),
    ("T", &["W", "W", "W < T , T >", "[ T ]", "? T", "fn ( T ) -> T"]),
    ("P", &["W", "_", "N", "( P , P )", ".some ( P )"]),
];

/// A program of at least this many tokens.
pub fn script(tokens: usize) -> String {
    let (mut random, mut written, mut pending) = (Rng::with_seed(1), Vec::new(), Vec::new());
    while written.len() < tokens || !pending.is_empty() {
        let (token, depth) = pending.pop().unwrap_or(("I", 0));
        match (token, SHAPES.iter().find(|shape| shape.0 == token)) {
            (_, Some((_, choices))) => {
                let choice = choices[if depth > 6 { 0 } else { random.usize(..choices.len()) }];
                pending.extend(choice.rsplit(' ').map(|token| (token, depth + 1)));
            }
            ("W", _) => written.push(word(&mut random)),
            ("N", _) => written.push(random.u16(..).to_string()),
            _ => written.push(token.to_owned()),
        }
    }
    written.join(" ")
}
