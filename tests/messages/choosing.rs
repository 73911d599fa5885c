//! Messages whose grammars have lookahead or precedence.

use wiregram::Message;

use crate::{both_ways, refused};

#[derive(Debug, PartialEq, Message)]
#[abnf(text = r#"
    entry = key value
    key   = <any word except "if">
    word  = 1*ALPHA <not followed by ALPHA>
    value = <not followed by "0"> 1*VCHAR
"#)]
struct Entry {
    key: String,
    value: String,
}

#[derive(Debug, PartialEq, Message)]
#[abnf(text = r#"
    expr   = add / mul / number
    add    = expr "+" expr
    mul    = expr "*" expr
    number = 1*DIGIT
    ; @left mul
    ; @left add
"#)]
enum Expr {
    Add(Vec<Expr>),
    Mul(Vec<Expr>),
    Number(u8),
}

#[test]
fn lookahead_writes_nothing_and_must_hold() {
    let entry = |value: &str| Entry { key: "a".into(), value: value.into() };
    both_ways(entry("10"), "a10");
    refused(entry("01"), "");
    refused(entry("b1"), "");
}

#[test]
fn values_group_as_declared() {
    use Expr::{Add, Mul, Number};
    both_ways(Mul(vec![Add(vec![Number(1), Number(2)]), Number(3)]), "1+2*3");
    refused(Add(vec![Number(1), Mul(vec![Number(2), Number(3)])]), "");
}
