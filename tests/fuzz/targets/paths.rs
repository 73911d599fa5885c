//! A grammar, a NUL and an input: the cached and the uncached path agree, in any chunking.
#![no_main]

use wiregram::{Error, Grammar, Language, Limits};
use wiregram_fuzz::{choices, decode};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (choices, data) = choices(data);
    let Some(cut) = data.iter().position(|&byte| byte == 0) else { return };
    let (Ok(grammar), input) = (Grammar::from_abnf(&data[..cut]), &data[cut + 1..]) else { return };
    let Some(start) = grammar.rule_names().next() else { return };
    let captures = grammar.rule_names().step_by(1 + usize::from(choices & 1));
    let builder = Language::builder(&grammar).start(start).captures(captures);
    let mut limits = Limits::default().max_work(20_000);
    if choices & 2 != 0 {
        limits = limits.max_frame(24).max_depth(3);
    }
    let build = |bytes| builder.clone().cache_bytes(bytes).build();
    let Ok(uncached) = build(0) else { return };
    let cached = build(if choices & 4 == 0 { 1 << 20 } else { 12_000 }).unwrap();
    // Only the uncached path spends work.
    let ran_dry = |error: &Option<Error>| {
        error.as_ref().is_some_and(|it| it.limit_name() == Some("max_work"))
    };
    let run =
        |language: &Language, chunk| decode(language.codec().with_limits(limits), input, chunk);
    let expected = run(&uncached, usize::MAX);
    let chunk = 1 + usize::from(choices >> 3);
    for got in [
        run(&uncached, chunk),
        run(&cached, usize::MAX),
        run(&cached, usize::MAX),
        run(&cached, chunk),
    ] {
        if !ran_dry(&expected.1) && !ran_dry(&got.1) {
            assert_eq!(
                (&got.0, format!("{:?}", got.1)),
                (&expected.0, format!("{:?}", expected.1))
            );
        }
    }
});
