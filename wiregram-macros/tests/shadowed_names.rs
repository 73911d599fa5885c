//! Derived code needs no other crate, and none of the names that a user may have taken.
#![allow(dead_code)]

use wiregram::Message;

struct Result;
struct Ok;
struct Err;
struct Some;
struct None;

#[derive(Message)]
#[abnf(text = "pair = key [ \"=\" 1*n ] LF\nkey = ALPHA\nn = DIGIT")]
struct Pair {
    key: String,
    n: Vec<u16>,
}

#[test]
fn a_type_is_derived_beside_them() {
    assert_eq!(Pair::parse("a=12\n").unwrap().to_bytes().unwrap(), "a=12\n");
}
