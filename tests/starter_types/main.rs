//! What `wiregram types` prints compiles unchanged, and decodes.
//!
//! To take a change of the output, run this with `OVERWRITE_DRAFTS=1`.

use std::fmt::Debug;
use std::process::{Command, Output};

use wiregram::analysis::Generator;
use wiregram::{Grammar, Message};

fn types(arguments: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_wiregram"))
        .arg("types")
        .args(arguments.split(' '))
        .output()
        .unwrap()
}

fn is_printed(draft: &str, arguments: &str) {
    let (path, printed) = (format!("tests/starter_types/{draft}"), types(arguments));
    assert!(printed.status.success(), "{printed:?}");
    if std::env::var_os("OVERWRITE_DRAFTS").is_some() {
        std::fs::write(&path, &printed.stdout).unwrap();
    }
    assert_eq!(String::from_utf8(printed.stdout).unwrap(), std::fs::read_to_string(path).unwrap());
}

fn decodes<T: Message + Debug + PartialEq>(file: &str, rule: &str) {
    let grammar = Grammar::load(file, std::fs::read(file).unwrap()).unwrap();
    let mut generator = Generator::new(&grammar, rule, 1).unwrap().size(80);
    let mut round_trips = 0;
    for _ in 0..100 {
        let input = generator.generate().unwrap();
        match T::parse(&input) {
            Ok(value) => {
                if let Ok(bytes) = value.to_bytes() {
                    assert_eq!(T::parse(bytes).unwrap(), value);
                    round_trips += 1;
                }
            }
            // A grammar may allow any number of digits.
            Err(error) => assert!(
                error.message().contains("does not fit i64"),
                "{}: {error}",
                input.escape_ascii()
            ),
        }
    }
    assert!(round_trips >= 80, "only {round_trips} values were written back");
}

macro_rules! drafts {
    ($($name:ident: $start:ident in $draft:literal, $file:literal $rule:literal $($flags:literal)?;)*) => {$(
        #[allow(clippy::large_enum_variant, clippy::enum_variant_names, reason = "it is a draft")]
        mod $name {
            include!($draft);

            #[test]
            fn is_printed() {
                super::is_printed($draft, concat!($file, " --rule ", $rule $(, " ", $flags)?));
            }

            #[test]
            fn decodes() {
                super::decodes::<$start>($file, $rule);
            }
        }
    )*};
}

drafts! {
    awkward: MessageRule in "drafts/awkward.rs", "tests/starter_types/awkward.abnf" "message";
    binary: Packet in "drafts/binary.rs", "tests/messages/grammars/binary.abnf" "packet";
    http: RequestHead in "drafts/http.rs", "protocols/http.abnf" "request-head" "--max-types 5";
    irc: Line in "drafts/irc.rs", "protocols/irc.abnf" "line" "--max-types 6";
    resp: Value in "drafts/resp.rs", "protocols/resp.abnf" "value";
    smtp: Command in "drafts/smtp.rs", "protocols/smtp.abnf" "command" "--max-types 6";
}

#[test]
fn the_flags_of_the_grammar_become_attributes() {
    let printed = types(
        "protocols/irc.abnf --rule tag --unicode --with protocols/smtp.abnf --overlay protocols/irc-lenient.abnf --given key",
    );
    let attribute = r#"#[abnf(file = "protocols/irc.abnf", unicode, with = "protocols/smtp.abnf", overlay = "protocols/irc-lenient.abnf", given = "key")]"#;
    assert!(String::from_utf8(printed.stdout).unwrap().contains(attribute));
}

#[test]
fn a_rule_that_cannot_be_decoded_gets_no_types() {
    for (rule, words) in [("valeu", "did you mean `value`?"), ("content", "`length`")] {
        let printed = types(&format!("protocols/resp.abnf --rule {rule}"));
        assert_eq!((printed.status.code(), &*printed.stdout), (Some(2), &b""[..]));
        assert!(String::from_utf8(printed.stderr).unwrap().contains(words));
    }
}
