//! Parses on both paths. In WebAssembly a failed assertion is a trap.

use wiregram_core::{Grammar, Language};

fn main() {
    let abnf = "put = size \":\" value LF\nsize = 1*DIGIT\nvalue = <size(OCTET)>";
    let grammar = Grammar::from_abnf(abnf).unwrap();
    let builder = || Language::builder(&grammar).start("put").captures(["value"]);
    for language in [builder(), builder().cache_bytes(0)].map(|it| it.build().unwrap()) {
        assert_eq!(language.parse("5:hello\n").unwrap().get("value"), Some(&b"hello"[..]));
        assert_eq!(language.parse("4:hello\n").unwrap_err().offset(), 6);
        // More than a `usize` holds here: it must not wrap round to 1.
        assert!(language.parse("4294967297:a\n").is_err());
    }
}
